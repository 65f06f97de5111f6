-- The previous report's actions, and what has become of each.
WITH listed AS (FROM actions WHERE report_year = getvariable('previous')),

-- The first release kept no list of actions. Its advice was its causes, and the rewinds that paid or gained most.
implied AS (
    SELECT if(under_reporting, 'audit', 'cure') AS action, dimension, name, step AS place
    FROM findings
    WHERE report_year = getvariable('previous') AND status = 'cause' AND dimension <> 'fleet'
        AND (direction = 'worse' OR under_reporting)
    UNION ALL
    SELECT 'rewind', 'unit', unit_id, 1e6 + rank
    FROM rewind_plan
    WHERE report_year = getvariable('previous') AND if(net_benefit IS NULL, rank <= 10, net_benefit > 0 AND rank <= 500)
),

advice AS (
    SELECT action, dimension, name, rank FROM listed
    UNION ALL
    SELECT action, dimension, name, row_number() OVER (ORDER BY place)
    FROM implied
    WHERE (SELECT count(failures_avoided_cured) = 0 FROM rewind_plan WHERE report_year = getvariable('previous'))
        AND NOT EXISTS (FROM listed)
),

-- A group can be listed twice, as for two periods.
still_listed AS (
    SELECT action, dimension, name, min(rank) AS rank_now FROM actions WHERE report_year = getvariable('year') GROUP BY ALL
),

scheduled AS (
    SELECT unit_id, min(year) AS year FROM programme WHERE report_year = getvariable('year') GROUP BY ALL
),

-- Groups that now have more failures on record, in the years that the previous report covered.
amended AS (
    SELECT f.dimension, f.name, true AS has_more
    FROM findings AS f
    JOIN group_years AS g USING (dimension, name)
    WHERE f.report_year = getvariable('previous') AND f.under_reporting AND g.report_year = getvariable('year')
        AND g.year BETWEEN coalesce(f.since_year, 0) AND f.report_year
    GROUP BY f.dimension, f.name, f.step, f.observed
    HAVING sum(g.observed) > f.observed
),

cured AS (
    SELECT dimension, name, max(date) AS cured_on FROM cures WHERE year(date) <= getvariable('year') GROUP BY ALL
),

firm AS (
    SELECT DISTINCT dimension, name, true AS is_cause
    FROM findings
    WHERE report_year = getvariable('year') AND status = 'cause'
),

judged AS (
    SELECT
        a.*, l.rank_now,
        if(a.action = 'rewind', coalesce(n.planned_year, s.year), NULL) AS year,
        CASE
            WHEN n.rewound_on IS NOT NULL THEN if(n.forced, 'rewound_after_failure', 'rewound')
            WHEN NOT n.working THEN 'retired'
            WHEN a.action = 'cure' AND e.verdict = 'relapsed' THEN 'relapsed'
            WHEN a.action = 'cure' AND c.cured_on IS NOT NULL AND (l.rank_now IS NULL OR e.verdict <> 'unknown_group')
                THEN 'cured'
            WHEN a.action = 'rewind' AND n.planned_year IS NOT NULL THEN 'committed'
            WHEN a.action = 'rewind' AND s.year IS NOT NULL THEN 'scheduled'
            WHEN l.rank_now IS NOT NULL THEN 'still_advised'
            WHEN a.action = 'audit' AND m.has_more THEN 'records_added'
            WHEN a.action = 'rewind' AND p.net_benefit_cured > 0 THEN 'outranked'
            WHEN a.action = 'rewind' AND n.cured_on IS NOT NULL THEN 'group_cured'
            WHEN a.action = 'rewind' AND n.tested_on IS NOT NULL AND n.by_tests < 0 THEN 'test'
            WHEN len(if(a.action = 'rewind', getvariable('worth_settings'), getvariable('risk_settings'))) > 0
                THEN 'settings'
            WHEN getvariable('older_release') THEN 'release'
            WHEN a.action = 'rewind' OR f.is_cause THEN 'no_longer_worth'
            ELSE 'no_longer_a_cause'
        END AS reason,
        CASE
            WHEN reason LIKE 'rewound%' THEN n.rewound_on
            WHEN reason IN ('cured', 'relapsed') THEN c.cured_on
            WHEN reason = 'group_cured' THEN n.cured_on
            WHEN reason = 'test' THEN n.tested_on
        END AS day
    FROM advice AS a
    LEFT JOIN still_listed AS l USING (action, dimension, name)
    LEFT JOIN (SELECT DISTINCT * FROM amended) AS m USING (dimension, name)
    LEFT JOIN cured AS c USING (dimension, name)
    LEFT JOIN firm AS f USING (dimension, name)
    LEFT JOIN (FROM cure_evidence WHERE report_year = getvariable('year')) AS e USING (dimension, name)
    LEFT JOIN unit_news AS n ON a.dimension = 'unit' AND n.unit_id = a.name
    LEFT JOIN scheduled AS s ON s.unit_id = n.unit_id
    LEFT JOIN rewind_plan AS p ON p.report_year = getvariable('year') AND p.unit_id = n.unit_id
)

SELECT
    action, dimension, name, reason, rank, rank_now, day AS date, year,
    CASE
        WHEN reason IN ('rewound', 'rewound_after_failure', 'cured', 'records_added') THEN 'done'
        WHEN reason IN ('committed', 'scheduled', 'still_advised', 'relapsed') THEN 'open'
        ELSE 'dropped'
    END AS status,
    CASE
        WHEN reason = 'settings' THEN if(action = 'rewind', getvariable('worth_settings'), getvariable('risk_settings'))
    END AS settings
FROM judged
ORDER BY rank
