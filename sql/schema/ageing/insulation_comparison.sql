-- One row per insulation system: its failures against mica tape.
CREATE TABLE insulation_comparison (
    report_year INTEGER,        -- The report year.
    insulation VARCHAR,         -- The insulation system.
    units INTEGER,              -- Units observed with it.
    expected DOUBLE,            -- Failures that the instruction's mica-tape curves expect.
    observed INTEGER,           -- Insulation failures.
    ratio DOUBLE,               -- Observed over expected.
    ratio_low DOUBLE,           -- Its exact lower limit.
    ratio_high DOUBLE,          -- Its exact upper limit.
    verdict VARCHAR,            -- worse, better, watch or normal, against those curves.
    versus_mica DOUBLE,         -- The ratio over that of this fleet's own mica tape. NULL where the fleet has none.
    versus_mica_low DOUBLE,     -- Its exact lower limit.
    versus_mica_high DOUBLE,    -- Its exact upper limit.
    expected_adjusted DOUBLE,   -- Failures expected given the fleet's baseline and the other causes.
    ratio_adjusted DOUBLE,      -- Observed over that.
    ratio_adjusted_low DOUBLE,  -- Its lower limit.
    ratio_adjusted_high DOUBLE, -- Its upper limit.
    verdict_adjusted VARCHAR    -- worse, better, watch or normal, given the baseline and the other causes.
);
