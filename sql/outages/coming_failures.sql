-- Each row of the forecast's totals, with the sum of its failures times their units' ratings.
WITH rated AS (
    SELECT f.year, s.plant, s.type, s.manufacturer, exact(f.expected * r.mw) AS mw
    FROM forecast AS f
    JOIN rated_units AS r USING (unit_id)
    JOIN (FROM spells WHERE working) AS s USING (unit_id)
    WHERE f.report_year = getvariable('year')
),

by_group AS (
    SELECT dimension, member, year, sum(mw) / 1e9 AS mw
    FROM (UNPIVOT (SELECT *, '' AS fleet FROM rated) ON fleet, plant, type, manufacturer INTO NAME dimension VALUE member)
    GROUP BY dimension, member, ROLLUP (year)
)

SELECT t.dimension, t.name, t.year, t.expected, t.low, t.high, g.mw
FROM forecast_totals AS t
LEFT JOIN by_group AS g
    ON g.dimension = t.dimension AND g.member = if(t.dimension = 'fleet', '', t.name) AND g.year IS NOT DISTINCT FROM t.year
WHERE t.report_year = getvariable('year')
ORDER BY t.rowid
