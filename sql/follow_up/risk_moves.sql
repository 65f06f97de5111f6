-- The largest moves in the chance of failing within five years, each with the likeliest thing that moved it.
WITH earlier AS (
    SELECT unit_id, probability AS probability_before
    FROM unit_risk
    WHERE report_year = getvariable('previous') AND years = 5
    UNION ALL
    -- An earlier release stored no chance. Its forecast gives one, at the mean of its first five years or fewer.
    SELECT unit_id, 1 - exp(-5 * avg(expected ORDER BY year))
    FROM forecast
    WHERE report_year = getvariable('previous') AND year <= report_year + 5 AND getvariable('older_release')
    GROUP BY unit_id
),

largest AS (
    SELECT
        unit_id, probability_before, probability,
        sign(probability - probability_before) AS way,
        row_number() OVER (ORDER BY round(abs(probability - probability_before), 9) DESC, unit_id) AS rank
    FROM unit_risk
    JOIN earlier USING (unit_id)
    WHERE report_year = getvariable('year') AND years = 5 AND abs(probability - probability_before) > 1e-6
    QUALIFY rank <= 20
),

judged AS (
    SELECT
        *,
        -- A factor is the reason only if it gave at least a third of the move.
        greatest(
            way * by_tests, way * by_group, way * by_age, way * by_duty,
            abs(ln(greatest(probability, 1e-9) / greatest(probability_before, 1e-9))) / 3
        ) AS most,
        CASE
            WHEN rewound_on IS NOT NULL THEN 'rewind'
            WHEN failed_on IS NOT NULL AND way > 0 THEN 'failure'
            WHEN tested_on IS NOT NULL AND way * by_tests = most THEN 'test'
            WHEN planned_year <= getvariable('year') + 5 OR planned_before <= getvariable('previous') + 5 THEN 'plan'
            WHEN way < 0 AND unit_id IN (
                SELECT unit_id FROM plans WHERE action = 'retire' AND year <= getvariable('year') + 5
            ) THEN 'plan'
            WHEN cured_on IS NOT NULL AND way < 0 THEN 'cure'
            WHEN len(getvariable('risk_settings')) > 0 THEN 'settings'
            WHEN getvariable('older_release') THEN 'release'
            WHEN way * by_group = most THEN 'group'
            WHEN way * by_duty = most THEN 'duty'
            WHEN way * by_age = most THEN 'age'
            ELSE 'fleet'
        END AS reason
    FROM largest
    JOIN unit_news USING (unit_id)
)

SELECT
    rank, unit_id, probability_before, probability, reason,
    CASE reason
        WHEN 'rewind' THEN rewound_on WHEN 'failure' THEN failed_on WHEN 'test' THEN tested_on WHEN 'cure' THEN cured_on
    END AS date,
    CASE WHEN reason = 'settings' THEN getvariable('risk_settings') END AS settings
FROM judged
ORDER BY rank
