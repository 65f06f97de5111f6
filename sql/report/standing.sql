-- One row per working unit that the caller's braces choose from unit_factors: its risk, tests and place in the programme.
WITH chosen AS (FROM unit_factors WHERE report_year = {year} AND ({which})),

chances AS (
    SELECT
        unit_id,
        max(probability) FILTER (years = 1) AS chance_1,
        max(probability_low) FILTER (years = 1) AS chance_1_low,
        max(probability_high) FILTER (years = 1) AS chance_1_high,
        max(probability_without_tests) FILTER (years = 1) AS untested_1,
        max(probability) FILTER (years = 5) AS chance_5,
        max(probability_low) FILTER (years = 5) AS chance_5_low,
        max(probability_high) FILTER (years = 5) AS chance_5_high,
        max(probability_without_tests) FILTER (years = 5) AS untested_5,
        max(probability) FILTER (years = 10) AS chance_10,
        max(probability_low) FILTER (years = 10) AS chance_10_low,
        max(probability_high) FILTER (years = 10) AS chance_10_high,
        max(probability_without_tests) FILTER (years = 10) AS untested_10
    -- Without failure records a chance has no range.
    FROM (
        SELECT * REPLACE (
            nullif(probability_low, probability_high) AS probability_low,
            nullif(probability_high, probability_low) AS probability_high
        )
        FROM unit_risk
    )
    SEMI JOIN chosen USING (report_year, unit_id)
    GROUP BY unit_id
),

directions AS (
    SELECT dimension AS group_dimension, name AS group_name, arg_min(direction, step) AS group_direction
    FROM findings
    WHERE report_year = {year}
    GROUP BY ALL
),

scheduled AS (
    SELECT unit_id, min(year) AS programme_year, bool_and(year_cured IS NULL) AS cure_first
    FROM programme
    WHERE report_year = {year}
    GROUP BY unit_id
)

SELECT
    unit_id, f.rank AS risk_rank, chances.* EXCLUDE unit_id,
    f.age_years, f.age_hours, f.hours, f.starts, f.winding_failures, f.distrust,
    f.main_reason, f.second_reason, f.low_reason, group_dimension, group_name, f.group_status, group_direction,
    c.grade, c.why AS grade_why, c.last_tested, c.test_rank, c.test_why,
    programme_year, o.why AS left_out_why, cure_first, p.failure_cost, s.area_m2
FROM chosen AS f
JOIN chances USING (unit_id)
JOIN (FROM spells WHERE working) AS s USING (unit_id)
LEFT JOIN directions USING (group_dimension, group_name)
LEFT JOIN condition AS c USING (report_year, unit_id)
LEFT JOIN scheduled USING (unit_id)
LEFT JOIN programme_left_out AS o USING (report_year, unit_id)
LEFT JOIN rewind_plan AS p USING (report_year, unit_id)
