SELECT
    rid, 'warning', 'plan not used', 'unit_id', unit_id,
    format('Unit {} is retired or has no hours, so it has no forecast.', unit_id), 'Remove the plan, or correct the unit.', false
FROM checked
JOIN (SELECT unit_id, retired FROM units) USING (unit_id)
WHERE year > year(retired) OR unit_id NOT IN (SELECT unit_id FROM hours)
