-- One row per working unit and span of 1, 5 and 10 years: its chance of at least one insulation failure.
CREATE TABLE unit_risk (
    report_year INTEGER,              -- The report year.
    unit_id VARCHAR,                  -- The unit.
    years INTEGER,                    -- The span, from the end of the report year.
    probability DOUBLE,               -- The chance, with no rewind but those in plans.
    probability_low DOUBLE,           -- The lower end of its 90 % range, which includes how much like windings differ.
    probability_high DOUBLE,          -- The upper end.
    probability_without_tests DOUBLE  -- The chance if its diagnostic tests were not known.
);
