-- One row per outage episode that an engineer has settled.
CREATE TABLE decisions (
    unit_id VARCHAR,      -- The unit.
    date DATE,            -- A day of the episode.
    cause VARCHAR,        -- insulation, external, test or ignore.
    source_file VARCHAR,  -- The input file.
    source_sheet VARCHAR, -- The sheet, in a workbook.
    source_row INTEGER    -- The row in that file or sheet.
);
