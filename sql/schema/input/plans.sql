-- One row per unit and future year for which something is planned.
CREATE TABLE plans (
    unit_id VARCHAR,      -- The unit.
    year INTEGER,         -- The calendar year.
    hours DOUBLE,         -- Planned operating hours. NULL if as in recent years.
    action VARCHAR,       -- rewind or retire, taking effect on 1 January. NULL for neither.
    source_file VARCHAR,  -- The input file.
    source_sheet VARCHAR, -- The sheet, in a workbook.
    source_row INTEGER,   -- The row in that file or sheet.
    starts DOUBLE         -- Planned starts. NULL if as in recent years.
);
