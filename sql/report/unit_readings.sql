-- One row per listed unit and test: its limits, and the worst reading of each day.
-- A long series is cut into 30 stretches, and gives the worst of each. The units that matter most get the 25,000
-- points that a page has room for.
WITH known AS (
    SELECT l.place, l.priority, d.unit_id, d.test, d.date, d.value, d.bound,
        coalesce(d.value, 'inf') * if(e.worse = 'higher', 1, -1) AS badness
    FROM diagnostics AS d
    JOIN listed_units AS l USING (unit_id)
    JOIN (FROM test_effects WHERE report_year = getvariable('year')) AS e USING (test)
    WHERE year(d.date) <= getvariable('year')
),

roomy AS (
    SELECT place
    FROM (SELECT place, priority, least(count(*), 30) AS points FROM known GROUP BY place, priority, test)
    GROUP BY place, priority
    QUALIFY sum(sum(points)) OVER (ORDER BY priority, place) <= 25000
),

days AS (
    SELECT place, unit_id, test, date, max((badness, value, bound)) AS worst,
        ntile(30) OVER (PARTITION BY place, test ORDER BY date) AS stretch
    FROM known
    SEMI JOIN roomy USING (place)
    GROUP BY place, unit_id, test, date
),

stretches AS (SELECT place, unit_id, test, max((worst, date)) AS kept, count(*) > 1 AS thinned FROM days GROUP BY place, unit_id, test, stretch)

SELECT
    place, test, t.watch, t.alarm, bool_or(thinned) AS thinned,
    list(kept[2]::VARCHAR ORDER BY kept[2]) AS days,
    list(printf('%.4g', kept[1][2])::DOUBLE ORDER BY kept[2]) AS "values",
    coalesce(list(kept[2]::VARCHAR ORDER BY kept[2]) FILTER (kept[1][3] IS NOT NULL), []) AS bounded
FROM stretches
LEFT JOIN (FROM condition_tests WHERE report_year = getvariable('year')) AS t USING (unit_id, test)
GROUP BY place, test, t.watch, t.alarm
ORDER BY place, test
