-- One row per working unit and future year.
CREATE TABLE forecast (
    report_year INTEGER,     -- The report year.
    unit_id VARCHAR,         -- The unit.
    year INTEGER,            -- The calendar year.
    hours DOUBLE,            -- Operating hours: planned, else as in recent years.
    expected_typical DOUBLE, -- Failures by the typical curve.
    expected DOUBLE          -- The best estimate, from the causes found and the unit's own record.
);
