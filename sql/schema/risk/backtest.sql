-- One row per group: a forecast made from what was known five years earlier, and what happened.
CREATE TABLE backtest (
    report_year INTEGER,     -- The report year.
    dimension VARCHAR,       -- An input column's name, or unit, contractor or fleet.
    name VARCHAR,            -- The group.
    from_year INTEGER,       -- The last year known to the forecast.
    expected_typical DOUBLE, -- Failures forecast by the typical curve.
    expected DOUBLE,         -- The best estimate.
    low INTEGER,             -- The 90 % prediction interval's lower end.
    high INTEGER,            -- Its upper end.
    observed INTEGER         -- Insulation failures that those units then had.
);
