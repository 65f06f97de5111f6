-- One row for the hydrogen-cooled units: their mean time to failure, and the check that their rate is constant.
CREATE TABLE life_rates (
    report_year INTEGER,    -- The report year.
    population VARCHAR,     -- The cooling gas.
    units INTEGER,          -- Units observed.
    hours DOUBLE,           -- Their operating hours under observation.
    failures INTEGER,       -- Insulation failures, repeated ones included.
    mttf_hours DOUBLE,      -- Operating hours per failure. NULL with no failures.
    mttf_low_hours DOUBLE,  -- Its lower limit at 1 - alpha, two-sided, by IEC 60605-4.
    mttf_high_hours DOUBLE, -- Its upper limit. NULL with no failures.
    trend_statistic DOUBLE, -- Laplace's statistic: positive where failures come late in a winding's life.
    p DOUBLE,               -- The two-sided test that the rate per m² does not change with age.
    verdict VARCHAR,        -- constant, rising or falling. NULL with too few failures to check.
    summary VARCHAR         -- The result in words.
);
