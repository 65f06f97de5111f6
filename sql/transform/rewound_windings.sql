-- One row per full rewind: the winding that it replaced, and the one that it made.
WITH windings AS (
    SELECT
        unit_id, winding, min(spell_id) AS first_spell, max(spell_id) AS last_spell, max(age_to) AS age_hours,
        sum(exact(expected)) / 1e9 AS expected, sum(observed)::DOUBLE AS observed
    FROM spells
    SEMI JOIN rewinds USING (unit_id)
    GROUP BY unit_id, winding
)

SELECT
    new.unit_id, s.started AS date, was.plant, s.type, r.reason, s.contractor, old.age_hours,
    old.expected AS expected_before, old.observed AS observed_before,
    new.expected AS expected_after, new.observed AS observed_after,
    coalesce(s.insulation <> was.insulation, false) OR s.cooling <> was.cooling OR s.area_m2 <> was.area_m2 AS by_upgrade,
    old.last_spell AS old_spell
FROM windings AS new
JOIN windings AS old ON old.unit_id = new.unit_id AND old.winding = new.winding - 1
JOIN spells AS s ON s.spell_id = new.first_spell
JOIN spells AS was ON was.spell_id = old.last_spell
JOIN rewinds AS r ON r.unit_id = new.unit_id AND r.date = s.started
ORDER BY s.spell_id
