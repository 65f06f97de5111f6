-- The insulation failures on record, and the forced full rewinds in the same years.
SELECT
    (SELECT count(*) FROM counted_failures),
    (
        SELECT count(*)
        FROM (FROM rewinds WHERE scope = 'full' AND reason = 'forced') AS r
        JOIN unit_spans AS u USING (unit_id)
        WHERE year(r.date) <= getvariable('year') AND year_time(r.date) BETWEEN u.watch_from AND u.span_to
    )
