-- One row per report year: the fleet as a whole.
CREATE TABLE fleet_summary (
    report_year INTEGER,        -- The report year.
    title VARCHAR,              -- The fleet's name.
    simulated BOOLEAN,          -- Whether the data are simulated.
    first_year INTEGER,         -- The first year observed.
    units INTEGER,              -- Units that have been observed.
    working_units INTEGER,      -- Those not retired by the end of the report year.
    hours DOUBLE,               -- Operating hours observed.
    expected DOUBLE,            -- Failures that the typical curves expect.
    observed INTEGER,           -- Insulation failures. NULL with no failures table, as are all the other counts.
    ratio DOUBLE,               -- Observed over expected.
    ratio_low DOUBLE,           -- Its exact lower limit.
    ratio_high DOUBLE,          -- Its exact upper limit.
    verdict VARCHAR,            -- worse, better, watch or normal, against the typical curves. By ratio_logged, if there is one.
    external_failures INTEGER,  -- Breakdowns with an outside cause.
    test_failures INTEGER,      -- Breakdowns under a preventive test.
    unwatched_failures INTEGER, -- Failures outside their unit's observation, which are not counted.
    extrapolated_share DOUBLE,  -- The share of area × hours at ages past the end of the typical curve's table.
    estimated_share DOUBLE,     -- The share of hours that are estimated.
    alpha DOUBLE,               -- The accepted share of false alarms.
    reference VARCHAR,          -- What groups are compared with: typical or fleet.
    reference_scale DOUBLE,     -- What whole-life screening multiplies the typical curve by.
    recent_years INTEGER,       -- The length of the recent period.
    baseline_learnt BOOLEAN,    -- Whether causes and forecasts rest on the fleet's own baseline.
    hidden_ratio DOUBLE,        -- The ratio at which a middling plant's fault would be named four times in five. A smaller one may be hidden.
    hidden_dimension VARCHAR,   -- What that middling group is: a plant, or else a type or a unit.
    expected_logged DOUBLE,     -- expected, without the years before a failure log seems to start. NULL if no log starts late.
    ratio_logged DOUBLE,        -- Observed over that.
    ratio_low_logged DOUBLE,    -- Its exact lower limit.
    ratio_high_logged DOUBLE    -- Its exact upper limit.
);
