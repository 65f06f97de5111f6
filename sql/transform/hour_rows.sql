-- One row per row of hours up to the report year, with the stretch of time that it covers.
CREATE OR REPLACE TEMP VIEW hour_rows AS
SELECT
    unit_id,
    year,
    month,
    hours,
    if(month IS NULL, year, year_time(make_date(year, month, 1))) AS t_from,
    if(month IS NULL, year + 1, year_time(last_day(make_date(year, month, 1)) + 1)) AS t_to
FROM hours
WHERE year <= getvariable('year');
