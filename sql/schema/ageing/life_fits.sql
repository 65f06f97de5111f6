-- One row per population of windings: operating hours to a winding's first insulation failure, and its Weibull fit.
CREATE TABLE life_fits (
    report_year INTEGER,     -- The report year.
    population VARCHAR,      -- The cooling gas, alone or with an insulation system.
    cooling VARCHAR,         -- The cooling gas.
    insulation VARCHAR,      -- The insulation system. NULL for all windings with this cooling.
    windings INTEGER,        -- Windings observed before their first failure on record.
    late_entries INTEGER,    -- Those that were already in use when observation began.
    failures INTEGER,        -- Those that failed.
    hours DOUBLE,            -- Their operating hours under observation, up to the first failure.
    oldest_hours DOUBLE,     -- The greatest age observed. A life beyond it is extrapolated.
    shape DOUBLE,            -- The Weibull shape: above 1, failures grow more likely with age. NULL with no fit.
    shape_low DOUBLE,        -- Its lower limit at 1 - alpha, two-sided.
    shape_high DOUBLE,       -- Its upper limit.
    scale_hours DOUBLE,      -- The Weibull scale: the age by which 63.2 % of windings have failed.
    scale_low_hours DOUBLE,  -- Its lower limit.
    scale_high_hours DOUBLE, -- Its upper limit.
    b10_hours DOUBLE,        -- The age by which 10 % of windings have failed.
    b10_low_hours DOUBLE,    -- Its lower limit.
    b10_high_hours DOUBLE,   -- Its upper limit.
    median_hours DOUBLE,     -- The age by which half have failed.
    pattern VARCHAR,         -- wear-out, early failures or constant: whether the shape's limits exclude 1.
    summary VARCHAR          -- The result in words, or why there is no fit.
);
