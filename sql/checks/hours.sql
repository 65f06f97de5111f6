WITH doubtful AS (
    SELECT rid, unit_id, year, month, hours, row_key, commissioned, retired
    FROM checked
    JOIN (SELECT unit_id, commissioned, retired, year(commissioned) AS first_year, year(retired) AS last_year FROM units)
        USING (unit_id)
    WHERE hours > if(month IS NULL, 8760, 672) OR (hours > 0 AND (year <= first_year OR year >= last_year))
),

measured AS (
    SELECT
        *,
        24 * (
            least(last_day(make_date(year, coalesce(month, 12), 1)), retired) + 1
            - greatest(make_date(year, coalesce(month, 1), 1), commissioned)
        ) AS possible
    FROM doubtful
)

SELECT
    rid, 'warning', 'hours outside the unit''s life', 'hours', figure(hours),
    format('Unit {} has hours in {}, before its commissioning or after its retirement. They count.', unit_id, row_key),
    'Correct the hours, or the unit''s dates.', false
FROM measured
WHERE possible <= 0
UNION ALL
SELECT
    rid, 'warning', 'more hours than the calendar allows', 'hours', figure(hours),
    format('Unit {} was in service for {} hours of {}. The figure counts as given.', unit_id, possible, row_key),
    'Check it. A reporting year of 53 weeks can explain it.', false
FROM measured
WHERE hours > possible AND possible > 0
UNION ALL
SELECT
    min(rid), 'warning', 'hours in the future', 'year', year::VARCHAR,
    format('{} has not begun. The last year with hours is the default report year.', year),
    'Correct the year, or give --year. Planned hours belong in the plans table.', false
FROM checked
WHERE year > year(current_localtimestamp()) AND hours IS NOT NULL
GROUP BY year
