SELECT
    rid, 'note', 'hours before the record', 'hours_before', figure(hours_before),
    format('Unit {}''s winding is taken to be as old as its first meter reading.', unit_id),
    'If the meter was not new with the winding, give hours_before.', false
FROM checked
WHERE hours_before > 0 AND unit_id IN (SELECT unit_id FROM units WHERE assumed LIKE '%hours_before%')
