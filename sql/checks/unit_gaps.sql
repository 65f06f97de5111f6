SELECT
    rid,
    if(value IS NULL, 'bad row', 'note'),
    column_name || if(value IS NULL, ' missing', ' assumed'),
    column_name,
    figure(value),
    format('Unit {} has no {}', unit_id, column_name) || CASE
        WHEN value IS NULL THEN ', and its type is not in the catalogue.'
        WHEN from_catalogue THEN format('. The catalogue''s {} for its type is used.', figure(value))
        ELSE format('. The default of {} is used.', figure(value))
    END,
    if(value IS NULL, format('Fill it in, or set {} under [defaults] in the settings.', column_name), 'Fill it in, if it is known.'),
    value IS NULL
FROM checked
JOIN unit_gaps USING (unit_id)
