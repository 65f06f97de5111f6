-- One row per stator insulation breakdown.
CREATE TABLE failures (
    unit_id VARCHAR,       -- The unit.
    date DATE,             -- The day of the breakdown.
    cause VARCHAR,         -- insulation (in service, with no outside cause), external or test.
    winding_hours DOUBLE,  -- The winding's operating hours at the breakdown, where given.
    bars_replaced INTEGER, -- Bars used in the repair, where given.
    source_file VARCHAR,   -- The input file.
    source_sheet VARCHAR,  -- The sheet, in a workbook.
    source_row INTEGER,    -- The row in that file or sheet.
    from_outage BOOLEAN,   -- True where the row is worked out from outages. Otherwise NULL.
    rough_date BOOLEAN     -- True where the input gave only the year or the month. Otherwise NULL.
);
