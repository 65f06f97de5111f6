-- One row per report year in which the log gives the length of an insulation failure's outage.
CREATE TABLE outage_durations (
    report_year INTEGER,     -- The report year.
    failures INTEGER,        -- Insulation failures whose outage has a length in the log.
    unended INTEGER,         -- Those of them with no end, which are known only to last at least so long.
    mean_days DOUBLE,        -- Days lost per failure, allowing for outages with no end.
    mean_days_low DOUBLE,    -- The lower end of its 90 % range.
    mean_days_high DOUBLE,   -- The upper end.
    median_days DOUBLE,      -- Half of such outages end within this many days. NULL if too few have ended.
    days_lost DOUBLE,        -- The days that these failures have cost so far.
    capacity_lost_mwh DOUBLE -- Those days as rated MW times hours, for the units with a rating.
);
