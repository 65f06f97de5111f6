-- The insulation failures on record, and the forced full rewinds in the same years.
-- A rewind with no reason is forced if it comes within `soon_years` of a failure of the winding that it replaced.
WITH full_rewinds AS (
    SELECT unit_id, date, reason, lag(date) OVER (PARTITION BY unit_id ORDER BY date) AS earlier
    FROM rewinds
    WHERE scope = 'full' AND year(date) <= getvariable('year')
),

forced AS (
    SELECT r.unit_id
    FROM full_rewinds AS r
    JOIN unit_spans AS u USING (unit_id)
    WHERE r.reason = 'forced' AND year_time(r.date) BETWEEN u.watch_from AND u.span_to
    UNION ALL
    SELECT r.unit_id
    FROM full_rewinds AS r
    SEMI JOIN (FROM failure_ages WHERE watched AND cause = 'insulation') AS f
        ON f.unit_id = r.unit_id
        AND f.date > coalesce(r.earlier, DATE '0001-01-01')
        AND r.date - f.date BETWEEN 0 AND 365.25 * $soon_years
    WHERE r.reason IS NULL
)

SELECT (SELECT count(*) FROM counted_failures), (SELECT count(*) FROM forced)
