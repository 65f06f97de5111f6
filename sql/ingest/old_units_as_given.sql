-- The earlier units without what was assumed for them, which this run's catalogue and settings decide afresh.
CREATE OR REPLACE TEMP VIEW old_units_as_given AS
SELECT * REPLACE (
    if(assumed LIKE '%area_m2%', NULL, area_m2) AS area_m2,
    if(assumed LIKE '%cooling%', NULL, cooling) AS cooling,
    if(assumed LIKE '%kind%', NULL, kind) AS kind,
    if(assumed LIKE '%hours_before%', NULL, hours_before) AS hours_before,
    NULL::VARCHAR AS assumed
)
FROM old_units;
