-- One row per reading of a unit's hour meter, where hours were given in that form.
CREATE TABLE meter_readings (
    unit_id VARCHAR,      -- The unit.
    date DATE,            -- The day. A reading counts as taken at its end, but on 1 January at its start.
    total_hours DOUBLE,   -- Operating hours since the unit was new.
    source_file VARCHAR,  -- The input file.
    source_sheet VARCHAR, -- The sheet, in a workbook.
    source_row INTEGER    -- The row in that file or sheet.
);
