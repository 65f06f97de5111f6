WITH years AS (
    SELECT unit_id, year, sum(hours) AS total, count(month) < count(*) AS mixed
    FROM checked
    GROUP BY ALL
    HAVING count(month) > 0 AND (mixed OR total > 9000)
)

SELECT
    rid, 'bad row', if(mixed, 'conflicting duplicates', 'hours out of range'), 'hours', figure(hours),
    if(
        mixed,
        format('Unit {} has both a figure for {} and figures for its months.', unit_id, year),
        format('Unit {}''s months of {} add up to {:.0f} hours; the limit is 9,000.', unit_id, year, total)
    ),
    if(mixed, 'Keep the year or its months, not both.', 'Correct the months.'), true
FROM checked
JOIN years USING (unit_id, year)
WHERE month IS NULL OR NOT mixed
UNION ALL
SELECT
    min(rid), 'warning', 'last year incomplete', 'month', max(month)::VARCHAR,
    format('The hours of {} stop at month {}, so a report on that year covers part of it.', year, max(month)),
    'For the last whole year, give --year.', false
FROM checked
WHERE year = (SELECT max(year) FROM hours WHERE hours IS NOT NULL)
GROUP BY year
HAVING max(coalesce(month, 12)) < 12
