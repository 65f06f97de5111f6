-- One row per earlier report that forecast this year: the fleet's forecast as it was published, and what happened.
CREATE TABLE forecast_scores (
    report_year INTEGER, -- The report year.
    from_year INTEGER,   -- The year of the report that made the forecast.
    expected DOUBLE,     -- Its best estimate for this year.
    low INTEGER,         -- The 90 % prediction interval's lower end.
    high INTEGER,        -- Its upper end.
    observed INTEGER,    -- Insulation failures in this year of the units that it covered. NULL with no failures table.
    verdict VARCHAR      -- within, above or below the interval.
);
