-- One row per group and future year, and one for all those years together.
CREATE TABLE forecast_totals (
    report_year INTEGER,     -- The report year.
    dimension VARCHAR,       -- An input column's name, or unit, contractor or fleet.
    name VARCHAR,            -- The group.
    year INTEGER,            -- The calendar year. NULL for the whole forecast period.
    units INTEGER,           -- Working units.
    expected_typical DOUBLE, -- Failures by the typical curve.
    expected DOUBLE,         -- The best estimate.
    low INTEGER,             -- The 90 % prediction interval's lower end.
    high INTEGER             -- Its upper end.
);
