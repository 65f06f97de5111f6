-- One row per group other than a unit or the fleet, with all that the page says of it.
-- The plain names hold the adjusted figures, which the report leads with.
CREATE OR REPLACE TEMP VIEW report_groups AS
WITH tested AS NOT MATERIALIZED (FROM screening WHERE report_year = getvariable('year') AND dimension <> 'unit'),

found AS (
    SELECT dimension, name, min(step) AS step, arg_min(status, step) AS finding
    FROM findings
    WHERE report_year = getvariable('year')
    GROUP BY ALL
)

SELECT
    dimension, name, t.units, t.working_units, t.observed,
    coalesce(life.expected_adjusted, t.expected) AS expected,
    life.ratio_adjusted AS ratio,
    life.ratio_adjusted_low AS ratio_low,
    life.ratio_adjusted_high AS ratio_high,
    life.verdict_adjusted AS verdict,
    recent.verdict_adjusted AS recent_verdict,
    recent.observed AS recent_observed,
    recent.expected_adjusted AS recent_expected,
    life.expected AS typical_expected,
    life.ratio AS typical_ratio,
    life.verdict AS typical_verdict,
    life.ratio_shrunk, life.q, life.verdict_wide, life.* LIKE 'explained_by%',
    found.finding, found.step, coming.expected AS next_year
FROM (FROM group_totals WHERE report_year = getvariable('year') AND dimension <> 'fleet') AS t
LEFT JOIN (FROM tested WHERE period = 'life') AS life USING (dimension, name)
LEFT JOIN (FROM tested WHERE period = 'recent') AS recent USING (dimension, name)
LEFT JOIN found USING (dimension, name)
LEFT JOIN (FROM forecast_totals WHERE report_year = getvariable('year') AND year = getvariable('year') + 1) AS coming
    USING (dimension, name);
