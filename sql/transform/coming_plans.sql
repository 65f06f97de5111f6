-- One row per plan of a working unit after the report year. Line 0 is the first such year.
SELECT spell_id, year - getvariable('year') - 1 AS line, plans.hours, starts, action
FROM plans
JOIN spells USING (unit_id)
WHERE working AND year > getvariable('year')
