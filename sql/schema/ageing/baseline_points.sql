-- One row per point on the chart of a baseline term.
CREATE TABLE baseline_points (
    report_year INTEGER, -- The report year.
    term VARCHAR,        -- The row of baseline_terms.
    population VARCHAR,  -- Likewise.
    x DOUBLE,            -- Age in operating hours, area in m², starts a year, build year, or the covariate's value.
    typical DOUBLE,      -- What the typical curve gives: for age, failures per 100 m² in 100,000 hours; otherwise 1.
    learnt DOUBLE,       -- What the baseline gives, on the same scale.
    learnt_low DOUBLE,   -- Its lower limit.
    learnt_high DOUBLE   -- Its upper limit.
);
