-- One row per spell: its winding, and how well its size is known. A rewind may have given the area that the unit lacked.
SELECT
    s.unit_key, s.winding, year(s.wound)::DOUBLE AS wound_year, s.voltage_kv, (s.kind = 'hydro')::DOUBLE AS hydro,
    coalesce(e.scatter, 0) AS scatter,
    if(e.overruled, e.area_m2, NULL) AS overruled_m2,
    if(e.source IN ('fleet', 'rule'), e.area_m2, NULL) AS rated_m2,
    coalesce(e.source = 'rule' AND s.kind = 'hydro', false) AS hydro_by_rule,
    coalesce(e.overruled OR e.source IN ('rule', 'none'), false) AS unscaled
FROM spell_dates AS s
JOIN (SELECT unit_id, area_m2 FROM units) AS u USING (unit_id)
LEFT JOIN estimated_areas AS e ON e.unit_id = s.unit_id AND s.area_m2 = u.area_m2
ORDER BY s.spell_id
