-- One row per test with readings: how far it moves the risk.
CREATE TABLE test_effects (
    report_year INTEGER, -- The report year.
    test VARCHAR,        -- The test.
    label VARCHAR,       -- Its name for a reader.
    unit VARCHAR,        -- Its unit of measure.
    worse VARCHAR,       -- higher or lower.
    readings INTEGER,    -- Its readings on record.
    units INTEGER,       -- The units that have had it.
    failures INTEGER,    -- The failures that had a reading long enough before them to learn from.
    effect DOUBLE,       -- What a reading one usual spread worse multiplies the failure rate by. Never below 1.
    effect_low DOUBLE,   -- The lower end of its 90 % range.
    effect_high DOUBLE,  -- The upper end.
    basis VARCHAR        -- learnt where the record says more than the assumption does, else assumed.
);
