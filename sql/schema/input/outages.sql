-- One row per row of the outage log.
CREATE TABLE outages (
    unit_id VARCHAR,      -- The unit, which need not be in units.
    started TIMESTAMP,    -- When the outage began, by the log's own clock.
    ended TIMESTAMP,      -- When it ended. NULL where the log gives no end.
    event_type VARCHAR,   -- The log's own kind of event.
    cause_code VARCHAR,   -- The log's own code for the cause.
    description VARCHAR,  -- The log's text.
    event_id VARCHAR,     -- The log's own name for the event, where given.
    revision VARCHAR,     -- Which version of that event the row is, where given.
    source_file VARCHAR,  -- The input file.
    source_sheet VARCHAR, -- The sheet, in a workbook.
    source_row INTEGER,   -- The row in that file or sheet.
    ends_kept BOOLEAN     -- True where the row has no end although its file has a column for one. Otherwise NULL.
);
