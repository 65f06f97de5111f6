-- One row per rewind.
CREATE TABLE rewinds (
    unit_id VARCHAR,      -- The unit.
    date DATE,            -- The day from which the new winding served.
    scope VARCHAR,        -- full or partial. Only a full rewind starts a new winding.
    reason VARCHAR,       -- planned or forced, where given.
    contractor VARCHAR,   -- Who did the work.
    insulation VARCHAR,   -- The new insulation system. NULL if unchanged.
    cooling VARCHAR,      -- The new cooling gas. NULL if unchanged.
    area_m2 DOUBLE,       -- The new insulation area, in m². NULL if unchanged.
    source_file VARCHAR,  -- The input file.
    source_sheet VARCHAR, -- The sheet, in a workbook.
    source_row INTEGER    -- The row in that file or sheet.
);
