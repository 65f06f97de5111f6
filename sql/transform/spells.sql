DELETE FROM spells;

INSERT INTO spells BY NAME
WITH counts AS (
    SELECT spell_id, count(*) AS failures FROM counted_failures GROUP BY spell_id
),

aged AS (
    SELECT *, t_to > t_from OR failures IS NOT NULL AS watched
    FROM spell_ages
    LEFT JOIN counts USING (spell_id)
)

SELECT
    s.spell_id, s.unit_id, s.winding, s.started, s.ended, s.wound,
    s.plant, s.utility, s.type, s.manufacturer, s.kind, s.voltage_kv, s.insulation, s.cooling, s.area_m2, s.contractor,
    coalesce(a.age_to - a.age_from, 0) AS hours,
    if(a.watched, a.age_from, NULL) AS age_from,
    if(a.watched, a.age_to, NULL) AS age_to,
    coalesce(typical_failures(c.curve, s.area_m2, a.age_from, a.age_to), 0) AS expected,
    if(getvariable('has_failures'), coalesce(a.failures, 0), NULL) AS observed,
    coalesce(a.working, false) AS working
FROM spell_dates AS s
JOIN spell_curves AS c USING (spell_id)
LEFT JOIN aged AS a USING (spell_id)
ORDER BY s.spell_id;
