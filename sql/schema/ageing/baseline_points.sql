-- One row per point on the chart of a baseline term.
CREATE TABLE baseline_points (
    report_year INTEGER, -- The report year.
    term VARCHAR,        -- The row of baseline_terms.
    population VARCHAR,  -- Likewise.
    x DOUBLE,            -- Age in operating hours or in years, area in m², hours or starts a year, a year, kV, or the covariate's value.
    typical DOUBLE,      -- What the typical curve gives: for age, failures per 100 m² in 100,000 hours; otherwise 1.
    learnt DOUBLE,       -- What the baseline gives, on the same scale.
    learnt_low DOUBLE,   -- Its lower limit.
    learnt_high DOUBLE   -- Its upper limit.
);
