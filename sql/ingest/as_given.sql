-- A table of units without what was assumed for them, which each run's catalogue and settings decide afresh.
CREATE OR REPLACE TEMP MACRO as_given(register) AS TABLE
SELECT * REPLACE (
    if(assumed LIKE '%area_m2%', NULL, area_m2) AS area_m2,
    if(assumed LIKE '%cooling%', NULL, cooling) AS cooling,
    if(assumed LIKE '%kind%', NULL, kind) AS kind,
    if(assumed LIKE '%hours_before%', NULL, hours_before) AS hours_before,
    NULL::VARCHAR AS assumed
)
FROM query_table(register);
