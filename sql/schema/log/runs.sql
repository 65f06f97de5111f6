-- One row per run.
CREATE TABLE runs (
    report_year INTEGER, -- The report year.
    run_id INTEGER,      -- The run's number, from 1.
    run_at TIMESTAMP,    -- When the run started, in UTC.
    version VARCHAR,     -- The release of Statorwatch.
    source VARCHAR,      -- The name of the input folder or workbook.
    appended BOOLEAN,    -- Whether the input was added to the earlier history, with --append.
    has_failures BOOLEAN, -- Whether failure records have been supplied.
    settings JSON,       -- Every setting in force.
    input_hashes JSON    -- The SHA-256 of each input file, by name.
);
