-- One row per fitted population of life_fits and age: the share of windings with no failure yet.
CREATE TABLE life_points (
    report_year INTEGER,  -- The report year.
    population VARCHAR,   -- The row of life_fits.
    age_hours DOUBLE,     -- The winding's age, on an even grid of at most 101 ages.
    at_risk INTEGER,      -- Windings under observation at this age, with no failure yet.
    survival DOUBLE,      -- The Kaplan-Meier estimate, to be drawn as steps. NULL where too few were at risk.
    survival_low DOUBLE,  -- Its lower pointwise limit at 1 - alpha, two-sided.
    survival_high DOUBLE, -- Its upper limit.
    fitted DOUBLE,        -- The Weibull fit's share.
    fitted_low DOUBLE,    -- Its lower pointwise limit.
    fitted_high DOUBLE    -- Its upper limit.
);
