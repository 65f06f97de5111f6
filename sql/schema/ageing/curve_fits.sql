-- One row per population and stage: its current curve, a0 + a1·x² with x = age interval / intervals.
CREATE TABLE curve_fits (
    report_year INTEGER, -- The report year.
    population VARCHAR,  -- The cooling gas, alone or with a kind, voltage or insulation.
    stage VARCHAR,       -- all, or normal: without the causes.
    cooling VARCHAR,     -- The cooling gas.
    units INTEGER,       -- Units in the population.
    expected DOUBLE,     -- Failures that the typical curve expects.
    observed INTEGER,    -- Insulation failures.
    intervals INTEGER,   -- The last age interval with data.
    a0 DOUBLE,           -- The constant term, in failures per 100 m² and interval.
    a1 DOUBLE,           -- The coefficient of x².
    typical_a0 DOUBLE,   -- The constant term of the typical curve's own fit, under the same weights.
    typical_a1 DOUBLE,   -- Its coefficient of x².
    relation VARCHAR,    -- coincident, above, below or crossing, against that fit.
    p DOUBLE             -- The test that the two fits coincide.
);
