-- One row per rewind contractor: the failures of the windings that it made.
CREATE TABLE contractor_quality (
    report_year INTEGER,     -- The report year.
    contractor VARCHAR,      -- Who did the work.
    rewinds INTEGER,         -- Its full rewinds.
    expected_before DOUBLE,  -- Failures that the reference expects of the windings that it replaced.
    observed_before INTEGER, -- Their insulation failures. NULL with no failures table, as are the later columns but expected.
    expected DOUBLE,         -- Failures that the reference expects of its windings.
    observed INTEGER,        -- Their insulation failures.
    ratio DOUBLE,            -- Observed over expected.
    ratio_low DOUBLE,        -- Its exact lower limit.
    ratio_high DOUBLE,       -- Its exact upper limit.
    q DOUBLE,                -- The Benjamini–Hochberg q-value among contractors.
    verdict VARCHAR,         -- worse, better, watch or normal.
    is_cause BOOLEAN         -- Whether it is a cause in findings, so that no design or plant accounts for its record.
);
