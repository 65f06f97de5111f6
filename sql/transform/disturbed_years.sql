-- One row per year whose hours and starts a failure or a rewind may have cut short. A rewind's date is its end.
WITH events AS (
    SELECT unit_id, year(date) AS year FROM failures WHERE year(date) <= getvariable('year')
    UNION ALL
    SELECT unit_id, year(date) + 1 FROM failures WHERE year(date) <= getvariable('year')
    UNION ALL
    SELECT unit_id, year(date) FROM rewinds
)

SELECT unit_key, year FROM events JOIN unit_spans USING (unit_id)
