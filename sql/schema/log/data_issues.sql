-- One row per problem in the input, or assumption made about it.
CREATE TABLE data_issues (
    report_year INTEGER, -- The report year.
    severity VARCHAR,    -- skipped (a bad row set aside), warning or note.
    kind VARCHAR,        -- The kind of problem, in a few words.
    file VARCHAR,        -- The input file.
    sheet VARCHAR,       -- The sheet, in a workbook.
    row_number INTEGER,  -- The row, as an editor or spreadsheet numbers it.
    column_name VARCHAR, -- The column.
    value VARCHAR,       -- What the cell holds.
    message VARCHAR,     -- What is wrong, or what was assumed.
    remedy VARCHAR       -- What to do about it.
);
