-- One row per row of forecast_totals, where the log gives the days lost per failure.
CREATE TABLE outage_forecast (
    report_year INTEGER, -- The report year.
    dimension VARCHAR,   -- An input column's name, or fleet.
    name VARCHAR,        -- The group.
    year INTEGER,        -- The calendar year of the failures. NULL for the whole forecast period.
    failures DOUBLE,     -- The best estimate of failures.
    days DOUBLE,         -- The days out of service that they would cost.
    days_low DOUBLE,     -- The lower end of the 90 % range.
    days_high DOUBLE,    -- Its upper end.
    capacity_mwh DOUBLE  -- Those days as rated MW times hours, for the units with a rating.
);
