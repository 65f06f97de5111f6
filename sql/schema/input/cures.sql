-- One row per cure that was applied to a group of units.
CREATE TABLE cures (
    dimension VARCHAR,    -- The kind of group, such as plant or contractor.
    name VARCHAR,         -- The group, in the fleet's own spelling.
    date DATE,            -- The day from which the cure was in place.
    note VARCHAR,         -- What was done.
    source_file VARCHAR,  -- The input file.
    source_sheet VARCHAR, -- The sheet, in a workbook.
    source_row INTEGER    -- The row in that file or sheet.
);
