-- One row per group other than a unit or the fleet, with all that the page says of it.
CREATE OR REPLACE TEMP VIEW report_groups AS
WITH tested AS NOT MATERIALIZED (FROM screening WHERE report_year = getvariable('year') AND dimension <> 'unit')

SELECT
    dimension, name, t.units, coalesce(life.expected, t.expected) AS expected, t.observed,
    life.ratio, life.ratio_low, life.ratio_high, life.ratio_shrunk, life.q, life.verdict, life.verdict_wide, life.explained_by,
    recent.verdict AS recent_verdict,
    f.status AS finding, f.step, coming.expected AS next_year
FROM (FROM group_totals WHERE report_year = getvariable('year') AND dimension <> 'fleet') AS t
LEFT JOIN (FROM tested WHERE period = 'life') AS life USING (dimension, name)
LEFT JOIN (FROM tested WHERE period = 'recent') AS recent USING (dimension, name)
LEFT JOIN (FROM findings WHERE report_year = getvariable('year')) AS f USING (dimension, name)
LEFT JOIN (FROM forecast_totals WHERE report_year = getvariable('year') AND year = getvariable('year') + 1) AS coming
    USING (dimension, name);
