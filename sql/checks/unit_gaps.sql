SELECT
    rid,
    CASE WHEN value IS NULL THEN 'bad row' WHEN origin = 'none' THEN 'warning' ELSE 'note' END,
    column_name || if(value IS NULL, ' missing', ' assumed'),
    column_name,
    figure(value),
    format('Unit {} has no {}', unit_id, column_name) || CASE
        WHEN value IS NULL THEN ', and its type is not in the catalogue.'
        WHEN origin = 'catalogue' THEN format('. The catalogue''s {} for its type is used.', figure(value))
        WHEN origin = 'default' THEN format('. The default of {} is used.', figure(value))
        WHEN origin = 'hydro' THEN '. It is a hydro unit, so air is assumed.'
        WHEN origin = 'type' THEN format('. The {} of other units of its type is used.', figure(value))
        WHEN origin = 'fleet' THEN format('. Its rating gives {}, going by this fleet''s known areas.', figure(value))
        WHEN origin = 'rule' THEN format('. Its rating gives {}, by the rule for turbogenerators.', figure(value))
        ELSE format(' and no rating. {} is assumed, so only a large fault can be told from size.', figure(value))
    END,
    CASE
        WHEN value IS NULL THEN format('Fill it in, or set {} under [defaults] in the settings.', column_name)
        WHEN origin = 'none' THEN 'Give rating_mw or rating_mva.'
        ELSE 'Fill it in, if it is known.'
    END,
    value IS NULL
FROM checked
JOIN unit_gaps USING (unit_id)
