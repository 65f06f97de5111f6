-- One row per unit that was working at the previous report or is now: what has happened to it in between.
-- An event dated before that report is news too where the report's own figures show that it did not know of it.
SET VARIABLE older_release = (SELECT count(*) = 0 FROM programme_summary WHERE report_year = getvariable('previous'));

CREATE OR REPLACE TEMP TABLE unit_news AS
WITH plan_then AS (FROM rewind_plan WHERE report_year = getvariable('previous')),

plan_now AS (FROM rewind_plan WHERE report_year = getvariable('year')),

last_rewinds AS (
    SELECT unit_id, max(date) AS date, arg_max_null(reason, date) AS reason
    FROM rewinds
    WHERE scope = 'full' AND year(date) <= getvariable('year')
    GROUP BY ALL
),

last_failures AS (
    SELECT unit_id, max(date) AS date FROM failure_ages WHERE cause = 'insulation' GROUP BY ALL
),

events AS (
    SELECT
        unit_id,
        t.unit_id IS NOT NULL AS was_working,
        n.unit_id IS NOT NULL AS working,
        t.planned_year AS planned_before,
        n.planned_year,
        if(year(r.date) > getvariable('previous') OR n.age_hours < t.age_hours / 2, r.date, NULL) AS rewound_on,
        coalesce(r.reason = 'forced', r.date - f.date BETWEEN 0 AND 365, false) AS forced,
        if(year(f.date) > getvariable('previous') OR b.winding_failures > a.winding_failures, f.date, NULL) AS failed_on,
        -- Under a tenth is no reason for anything.
        if(abs(ln(b.by_tests / coalesce(a.by_tests, 1))) > 0.1, c.last_tested, NULL) AS tested_on,
        ln(b.by_tests / coalesce(a.by_tests, 1)) AS by_tests,
        ln(b.by_group / a.by_group) AS by_group,
        ln(b.by_age / a.by_age) AS by_age,
        ln((b.by_duty + 1e-9) / (a.by_duty + 1e-9)) AS by_duty
    FROM plan_then AS t
    FULL JOIN plan_now AS n USING (unit_id)
    LEFT JOIN last_rewinds AS r USING (unit_id)
    LEFT JOIN last_failures AS f USING (unit_id)
    LEFT JOIN (FROM unit_factors WHERE report_year = getvariable('previous')) AS a USING (unit_id)
    LEFT JOIN (FROM unit_factors WHERE report_year = getvariable('year')) AS b USING (unit_id)
    LEFT JOIN (FROM condition WHERE report_year = getvariable('year')) AS c USING (unit_id)
)

FROM events
LEFT JOIN (SELECT unit_id, max(date) AS cured_on FROM newly_cured GROUP BY ALL) USING (unit_id)
