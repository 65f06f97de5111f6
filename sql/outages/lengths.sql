-- How long each insulation failure kept its unit out.
-- A log cuts outages at each year's end, so one that ends with the log's last year may well go on.
WITH last_year AS (SELECT make_date(year(max(started)) + 1, 1, 1)::TIMESTAMP AS its_end FROM outages)

SELECT
    days_lost AS days,
    ended IS NOT NULL AND ended NOT BETWEEN its_end - INTERVAL 1 MINUTE AND its_end AS has_ended,
    mw
FROM outage_episodes
LEFT JOIN rated_units USING (unit_id)
CROSS JOIN last_year
WHERE year(date) <= getvariable('year') AND days_lost > 0
ORDER BY ALL
