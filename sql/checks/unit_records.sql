WITH records AS (
    SELECT unit_id, max(year) AS last_year, max(year) FILTER (hours IS NOT NULL) AS last_figure FROM hours GROUP BY unit_id
),

due AS (
    SELECT rid, unit_id, last_year, commissioned, least((SELECT max(last_figure) FROM records), year(retired) - 1) AS due_year
    FROM checked
    LEFT JOIN records USING (unit_id)
    -- A unit's hours may rightly stop a little before its retirement, so only working units are held to account.
    WHERE coalesce(year(retired) > (SELECT max(last_figure) FROM records), true) OR last_year IS NULL
)

SELECT
    rid, 'warning', 'hours stop early', 'retired', unit_id,
    format('Unit {} is not retired, but its hours stop in {}. Later failures are not counted.', unit_id, last_year),
    'Add its later hours, or 0 for idle years, or the date of its retirement.', false
FROM due
WHERE last_year < due_year
UNION ALL
SELECT
    rid, if(year(commissioned) <= due_year, 'warning', 'note'), 'unit without hours', 'unit_id', unit_id,
    format('Unit {} has no rows in hours, so it is in no result.', unit_id), 'Add its hours, once it has run.', false
FROM due
WHERE last_year IS NULL
