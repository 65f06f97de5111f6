-- One row per stage: whether the units behave as one population.
CREATE TABLE homogeneity (
    report_year INTEGER,   -- The report year.
    stage VARCHAR,         -- all, or normal: without the causes.
    units INTEGER,         -- Units in the stage.
    expected DOUBLE,       -- Failures that the typical curves expect.
    observed INTEGER,      -- Insulation failures.
    verdict VARCHAR,       -- worse, better, watch or normal, against the typical curves.
    p DOUBLE,              -- The test of the numbers in failure_counts. NULL with too few data.
    homogeneous BOOLEAN,   -- Whether that p is above alpha.
    unit_variance DOUBLE,  -- The variance of units' true rates, relative to their mean. 0 for Poisson counts.
    dispersion_p DOUBLE,   -- The test that this variance is 0.
    overdispersed BOOLEAN  -- Whether Poisson limits are too tight for these units.
);
