-- One row per move of a unit to another plant.
CREATE TABLE moves (
    unit_id VARCHAR,      -- The unit.
    date DATE,            -- The first day at the new plant.
    plant VARCHAR,        -- The new plant.
    utility VARCHAR,      -- The new owner. NULL if unchanged.
    source_file VARCHAR,  -- The input file.
    source_sheet VARCHAR, -- The sheet, in a workbook.
    source_row INTEGER    -- The row in that file or sheet.
);
