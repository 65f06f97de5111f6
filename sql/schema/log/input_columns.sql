-- One row per run and column of its input, with what the column was taken as. A file or sheet that was not read has
-- one row.
CREATE TABLE input_columns (
    run_id INTEGER,      -- The run.
    table_name VARCHAR,  -- The input table. NULL for a file or sheet that was not read.
    file VARCHAR,        -- The input file.
    sheet VARCHAR,       -- The sheet, in a workbook.
    header_row INTEGER,  -- The row of the header.
    rows INTEGER,        -- The rows below the header that are records.
    layout VARCHAR,      -- The table's layout, or why the file or sheet was not read.
    position INTEGER,    -- The column's place, from 1.
    header VARCHAR,      -- The column's header.
    taken_as VARCHAR,    -- What it was taken as. NULL for a column that no result uses.
    unit VARCHAR,        -- The unit of measure of its figures in the file.
    sample VARCHAR,      -- Its first cell that is filled, as written.
    sample_read VARCHAR, -- That cell as read, in the warehouse's unit of measure.
    remark VARCHAR       -- The period that it covers, or why it is not used.
);
