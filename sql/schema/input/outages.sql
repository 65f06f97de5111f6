-- One row per row of the outage log.
CREATE TABLE outages (
    unit_id VARCHAR,      -- The unit, which need not be in units.
    started TIMESTAMP,    -- When the outage began, by the log's own clock. NULL in a bare cancellation.
    ended TIMESTAMP,      -- When it ended. NULL where the log gives no end.
    event_type VARCHAR,   -- The log's own kind of event.
    cause_code VARCHAR,   -- The log's own code for the cause.
    description VARCHAR,  -- The log's texts, from all its columns of text.
    event_id VARCHAR,     -- The log's own name for the event, where given.
    revision VARCHAR,     -- Which version of that event the row is, where given.
    source_file VARCHAR,  -- The input file.
    source_sheet VARCHAR, -- The sheet, in a workbook.
    source_row INTEGER,   -- The row in that file or sheet.
    ends_kept BOOLEAN,    -- True where the row has no end although its file has a column for one. Otherwise NULL.
    status VARCHAR,       -- The notice's standing, such as active or cancelled, in the log's own words.
    available_mw DOUBLE,  -- What the unit could still give, in MW.
    contribution VARCHAR, -- Whether the row's cause is the primary one, as in GADS.
    reported TIMESTAMP,   -- When the row was reported or last updated.
    expected_end TIMESTAMP, -- The estimated end, where the log keeps it apart from the actual one.
    unavailable_mw DOUBLE, -- What the unit could not give, in MW.
    capacity_mw DOUBLE    -- What it gives when whole, in MW.
);
