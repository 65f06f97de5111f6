-- One row per working unit and test that its present winding has had: the worst reading of the latest day.
CREATE TABLE condition_tests (
    report_year INTEGER,  -- The report year.
    unit_id VARCHAR,      -- The unit.
    test VARCHAR,         -- The test.
    date DATE,            -- The day.
    phase VARCHAR,        -- The phase, where given.
    value DOUBLE,         -- The reading. NULL if over range.
    bound VARCHAR,        -- above or below, where the reading is only a bound.
    grade VARCHAR,        -- good, watch or alarm. NULL where it says nothing of today.
    basis VARCHAR,        -- What sets the grade: limit, trend, rank, old or meaningless.
    watch DOUBLE,         -- This winding's limit for a watch. NULL if none.
    alarm DOUBLE,         -- Its limit for an alarm.
    source VARCHAR,       -- Where those limits come from.
    earlier_date DATE,    -- For a trend, the day of the reading that it starts from.
    earlier_value DOUBLE, -- That reading.
    share_better DOUBLE   -- For a test with no limits, the share of the other units that are better.
);
