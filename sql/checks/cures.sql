-- Cures of a group that the fleet lacks. `cured_groups` has what each was found to name.
SELECT
    rid, 'bad row', 'unknown dimension', 'dimension', dimension, 'Units are not grouped by this. ' || hint,
    'Correct it. A further column of units must be among the dimensions under [screening] in the settings.', true
FROM checked
JOIN cured_groups USING (dimension, name)
WHERE our_dimension IS NULL
UNION ALL
SELECT
    rid, 'bad row', 'unknown group', 'name', name, format('The fleet has no {} of this name. {}', our_dimension, hint),
    'Write the name as the other tables have it.', true
FROM checked
JOIN cured_groups USING (dimension, name)
WHERE our_dimension IS NOT NULL AND our_name IS NULL
