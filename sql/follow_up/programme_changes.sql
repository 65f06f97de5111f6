-- The units whose year differs between the previous programme and this one. An earlier release's is its budget's set.
WITH earlier AS (
    SELECT unit_id, min(year) AS year_before FROM programme WHERE report_year = getvariable('previous') GROUP BY ALL
    UNION ALL
    SELECT unit_id, budget_year
    FROM rewind_plan
    WHERE report_year = getvariable('previous') AND getvariable('older_release')
        AND budget_year <= (SELECT max(last_year) FROM programme_summary WHERE report_year = getvariable('year'))
),

later AS (
    SELECT unit_id, min(year) AS year FROM programme WHERE report_year = getvariable('year') GROUP BY ALL
),

judged AS (
    SELECT
        *,
        coalesce(year, 9999) < coalesce(year_before, 9999) AS sooner,
        CASE
            WHEN rewound_on IS NOT NULL THEN 'rewound'
            WHEN NOT working THEN 'retired'
            WHEN year_before <= getvariable('year') THEN 'overdue'
            WHEN planned_year IS DISTINCT FROM planned_before THEN 'committed'
            WHEN NOT was_working THEN 'new_unit'
            WHEN failed_on IS NOT NULL AND sooner THEN 'failure'
            WHEN tested_on IS NOT NULL AND (by_tests > 0) = sooner THEN 'test'
            WHEN cured_on IS NOT NULL AND NOT sooner THEN 'cure'
            WHEN len(getvariable('programme_settings')) > 0 THEN 'settings'
            WHEN getvariable('older_release') THEN 'release'
            WHEN year_before IS NULL
                AND year > (SELECT max(last_year) FROM programme_summary WHERE report_year = getvariable('previous'))
                THEN 'new_year'
            ELSE 'fleet'
        END AS reason
    FROM earlier
    FULL JOIN later USING (unit_id)
    JOIN unit_news USING (unit_id)
    WHERE year IS DISTINCT FROM year_before AND (EXISTS (FROM earlier) OR NOT getvariable('older_release'))
)

SELECT
    unit_id, year_before, year, reason,
    CASE reason
        WHEN 'rewound' THEN rewound_on WHEN 'failure' THEN failed_on WHEN 'test' THEN tested_on WHEN 'cure' THEN cured_on
    END AS date,
    CASE WHEN reason = 'settings' THEN getvariable('programme_settings') END AS settings
FROM judged
ORDER BY least(year, year_before), unit_id
