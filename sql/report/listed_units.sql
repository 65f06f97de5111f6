-- The units that the page has room for: findings, then the best rewinds, then the most unusual.
CREATE OR REPLACE TEMP TABLE listed_units AS
WITH tested AS (
    SELECT name AS unit_id, verdict_adjusted AS verdict, expected_adjusted, least(p_high, p_low) AS tail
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
    ORDER BY step NULLS LAST, coalesce(rank <= getvariable('most') // 2, false) DESC, tail NULLS LAST, expected DESC, unit_id
    LIMIT getvariable('most')
),

coming AS (
    SELECT unit_id, expected AS next_year
    FROM forecast
    WHERE report_year = getvariable('year') AND year = getvariable('year') + 1
)

SELECT
    row_number() OVER (ORDER BY step NULLS LAST, c.verdict = 'normal', tail NULLS LAST, c.expected DESC, c.unit_id) - 1 AS place,
    c.unit_id, s.plant, s.type, s.cooling, s.area_m2, s.age_to AS age_hours, if(s.working, 'working', 'retired') AS status,
    coalesce(c.expected_adjusted, c.expected) AS expected, c.observed, c.verdict, c.rank, next_year
FROM chosen AS c
JOIN spells AS s USING (spell_id)
LEFT JOIN coming ON coming.unit_id = c.unit_id;
