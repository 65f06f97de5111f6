-- What the reader learns about the files, which the checks need and the warehouse does not keep.
CREATE TEMP TABLE input_headers (file VARCHAR, sheet VARCHAR, field VARCHAR, header VARCHAR);
-- Units whose own row is bad, or is left out by settings.
CREATE TEMP TABLE absent_units (unit_id VARCHAR, ignored BOOLEAN);
-- Under --append, a failure that is recoded to be ignored removes the one loaded earlier.
CREATE TEMP TABLE ignored_failures (unit_id VARCHAR, date DATE);
CREATE TEMP TABLE rough_dates (source_file VARCHAR, source_sheet VARCHAR, source_row INTEGER);

CREATE TEMP MACRO figure(x) AS regexp_replace(x::VARCHAR, '\.0$', '');
CREATE TEMP MACRO place(file, sheet, row_number) AS
    file || coalesce(', sheet ''' || sheet || '''', '') || ', row ' || row_number;
