DELETE FROM spells;

INSERT INTO spells BY NAME
WITH counts AS (
    SELECT spell_id, count(*) AS failures FROM counted_failures GROUP BY spell_id
)

SELECT
    spell_id, unit_id, winding, started, ended, wound,
    plant, utility, type, manufacturer, kind, voltage_kv, insulation, cooling, area_m2, contractor,
    coalesce(s.age_to - s.age_from, 0) AS hours,
    if(t_to > t_from OR failures > 0, s.age_from, NULL) AS age_from,
    if(t_to > t_from OR failures > 0, s.age_to, NULL) AS age_to,
    expected,
    if(getvariable('has_failures'), coalesce(failures, 0), NULL) AS observed,
    coalesce(s.working, false) AS working
FROM spell_dates
JOIN spell_expected USING (spell_id)
LEFT JOIN spell_ages AS s USING (spell_id)
LEFT JOIN counts USING (spell_id)
ORDER BY spell_id;
