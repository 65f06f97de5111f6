-- One row per row of the outage log.
CREATE TABLE outages (
    unit_id VARCHAR,      -- The unit.
    started VARCHAR,      -- When the outage began.
    ended VARCHAR,        -- When it ended. NULL if it has not.
    event_type VARCHAR,   -- The log's own kind of event.
    cause_code VARCHAR,   -- The log's own code for the cause.
    description VARCHAR,  -- The log's text.
    source_file VARCHAR,  -- The input file.
    source_sheet VARCHAR, -- The sheet, in a workbook.
    source_row INTEGER    -- The row in that file or sheet.
);
