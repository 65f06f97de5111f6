-- Rows whose unit is not in units, which the table `strangers` lists.
SELECT
    rid, 'bad row', if(ignored IS NULL, 'unknown unit', 'unit set aside'), 'unit_id', unit_id,
    if(
        ignored IS NULL,
        'This unit is not in the units table.' || coalesce(' The nearest id is ''' || nearest || '''.', ''),
        'This unit''s own row in units is bad.'
    ),
    if(ignored IS NULL, 'Correct the id, or add the unit to the units table.', 'Correct the unit''s row.'), true
FROM checked
JOIN strangers USING (unit_id)
LEFT JOIN (SELECT unit_id, bool_and(ignored) AS ignored FROM absent_units GROUP BY unit_id) USING (unit_id)
WHERE ignored IS NULL OR (getvariable('skipping') AND NOT ignored)
