-- The units that the page has room for: findings, then the first of each list that names units, then the most unusual.
CREATE OR REPLACE TEMP TABLE listed_units AS
WITH tested AS (
    SELECT name AS unit_id, verdict_adjusted AS verdict, expected_adjusted
    FROM screening
    WHERE report_year = getvariable('year') AND dimension = 'unit' AND period = 'life'
),

found AS (
    SELECT name AS unit_id, min(step) AS step
    FROM findings
    WHERE report_year = getvariable('year') AND dimension = 'unit'
    GROUP BY name
),

planned AS (
    SELECT name AS unit_id, rank FROM actions WHERE report_year = getvariable('year') AND action = 'rewind'
),

listings AS (
    SELECT unit_id, rank FROM planned
    UNION ALL
    SELECT unit_id, rank FROM unit_factors WHERE report_year = getvariable('year') AND rank <= getvariable('most')
    UNION ALL
    SELECT unit_id, row_number() OVER (ORDER BY year, unit_id) FROM programme WHERE report_year = getvariable('year')
    UNION ALL
    SELECT unit_id, test_rank FROM condition WHERE report_year = getvariable('year') AND test_rank <= 10
    UNION ALL
    SELECT unit_id, row_number() OVER (ORDER BY rank)
    FROM condition
    JOIN unit_factors USING (report_year, unit_id)
    WHERE report_year = getvariable('year') AND grade = 'alarm'
),

chosen AS (
    SELECT *
    FROM (
        SELECT unit_id, max(spell_id) AS spell_id, sum(exact(expected * 1e3)) / 1e12 AS expected, sum(observed)::INTEGER AS observed
        FROM spells
        GROUP BY unit_id
    )
    LEFT JOIN tested USING (unit_id)
    LEFT JOIN found USING (unit_id)
    LEFT JOIN planned USING (unit_id)
    LEFT JOIN (SELECT unit_id, min(rank) AS priority FROM listings GROUP BY unit_id) USING (unit_id)
    ORDER BY step NULLS LAST, if(priority <= getvariable('most') // 5, priority, NULL) NULLS LAST, verdict = 'normal', observed - expected_adjusted DESC NULLS LAST, expected DESC, unit_id
    LIMIT getvariable('most')
)

SELECT
    row_number() OVER (ORDER BY step NULLS LAST, c.verdict = 'normal', c.observed - c.expected_adjusted DESC NULLS LAST, c.expected DESC, c.unit_id) - 1 AS place,
    c.unit_id, s.plant, s.type, s.cooling, s.area_m2, s.age_to AS age_hours, if(s.working, 'working', 'retired') AS status,
    coalesce(c.expected_adjusted, c.expected) AS expected, c.observed, c.verdict, c.rank, c.priority
FROM chosen AS c
JOIN spells AS s USING (spell_id);
