-- What the reader learns about the files, which the checks need and the warehouse does not keep.
CREATE TEMP TABLE input_headers (file VARCHAR, sheet VARCHAR, field VARCHAR, header VARCHAR);
CREATE TEMP TABLE rough_dates (source_file VARCHAR, source_sheet VARCHAR, source_row INTEGER);
-- The rows that are in no table: `ignored` by settings, `unread` for a bad cell, or else taken out by a check.
CREATE TEMP TABLE left_out (
    table_name VARCHAR, ignored BOOLEAN DEFAULT false, unread BOOLEAN, source_file VARCHAR, source_sheet VARCHAR,
    source_row INTEGER, unit_id VARCHAR, date DATE, cause_code VARCHAR, description VARCHAR
);
CREATE TEMP VIEW absent_units AS SELECT unit_id, ignored FROM left_out WHERE table_name = 'units';
-- Under --append, a failure that is recoded to be ignored removes the one loaded earlier.
CREATE TEMP VIEW ignored_failures AS SELECT unit_id, date FROM left_out WHERE table_name = 'failures' AND ignored;
-- The bad rows that checks have taken out. `step` rises from one check to the next.
CREATE TEMP TABLE condemned (
    step BIGINT, table_name VARCHAR, unit_id VARCHAR, period HUGEINT, severity VARCHAR, kind VARCHAR, file VARCHAR,
    sheet VARCHAR, row_number INTEGER, column_name VARCHAR, value VARCHAR, message VARCHAR, remedy VARCHAR
);
-- Under --append, the units that have a bad row in each table.
CREATE TEMP TABLE refused_rows (table_name VARCHAR, unit_id VARCHAR);
-- The files whose years of hours are given as dates. A file of one month looks just the same.
CREATE TEMP TABLE dated_files (file VARCHAR, sheet VARCHAR);
-- The stored rows and values that this run drops or replaces.
CREATE TEMP TABLE losses (table_name VARCHAR, unit_id VARCHAR, row_key VARCHAR, column_name VARCHAR, new_value VARCHAR);

CREATE TEMP MACRO figure(x) AS regexp_replace(x::VARCHAR, '\.0$', '');
CREATE TEMP MACRO place(file, sheet, row_number) AS
    file || coalesce(', sheet ''' || sheet || '''', '') || ', row ' || row_number;
