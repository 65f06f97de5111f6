-- Only a warning, so that the same append can be run twice.
SELECT
    *, 'warning' AS severity, 'nothing to remove' AS kind,
    format('The stored {} table has no row for {} {}.', table_name, lower(noun), subject) AS message,
    'Unless an earlier run removed it, give the unit and the period or date just as they are stored.' AS remedy
FROM removals
