-- One row per unit and year, or per unit and month.
CREATE TABLE hours (
    unit_id VARCHAR,      -- The unit.
    year INTEGER,         -- The calendar year.
    month INTEGER,        -- The month, 1 to 12. NULL for a whole year.
    hours DOUBLE,         -- Operating hours. NULL where the cell was blank.
    from_meter BOOLEAN,   -- True where the hours are worked out from meter_readings. Otherwise NULL.
    source_file VARCHAR,  -- The input file.
    source_sheet VARCHAR, -- The sheet, in a workbook.
    source_row INTEGER,   -- The row in that file or sheet.
    starts DOUBLE         -- Starts in the year or month, where given.
);
