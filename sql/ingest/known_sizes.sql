-- One row per unit: its area from its row or the catalogue, and its rating.
CREATE OR REPLACE TEMP VIEW known_sizes AS
SELECT
    unit_id, type,
    coalesce(u.kind, c.kind, '') = 'hydro' AS hydro,
    coalesce(rating_mw, rating_mva * getvariable('power_factor')) AS rating_mw,
    if(voltage_kv < 8, coalesce(c.area_at_6_kv_m2, c.area_m2), c.area_m2) AS listed_m2,
    coalesce(u.area_m2, if(outranks_defaults OR getvariable('default_area') IS NULL, listed_m2, NULL)) AS area_m2,
    u.area_m2 IS NOT NULL AS given
FROM units AS u
LEFT JOIN catalogue AS c USING (type);
