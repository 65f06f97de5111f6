CREATE OR REPLACE TEMP VIEW rated_units AS
SELECT unit_id, coalesce(rating_mw, rating_mva * getvariable('power_factor')) AS mw
FROM units
WHERE mw IS NOT NULL;
