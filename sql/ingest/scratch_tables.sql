-- What the reader learns about the files, which the checks need and the warehouse does not keep.
CREATE TEMP TABLE input_headers (file VARCHAR, sheet VARCHAR, field VARCHAR, header VARCHAR);
-- Units whose own row is bad, or is left out by settings.
CREATE TEMP TABLE absent_units (unit_id VARCHAR, ignored BOOLEAN);
-- Under --append, a failure that is recoded to be ignored removes the one loaded earlier.
CREATE TEMP TABLE ignored_failures (unit_id VARCHAR, date DATE);
CREATE TEMP TABLE rough_dates (source_file VARCHAR, source_sheet VARCHAR, source_row INTEGER);
-- The bad rows of an outage log, which matter only where they may concern a winding.
CREATE TEMP TABLE unread_outages (
    source_file VARCHAR, source_sheet VARCHAR, source_row INTEGER, cause_code VARCHAR, description VARCHAR
);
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
