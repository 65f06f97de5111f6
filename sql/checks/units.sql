SELECT
    rid, 'bad row', 'retired before commissioning', 'retired', retired::VARCHAR,
    format('Unit {} was commissioned later, on {}.', unit_id, commissioned), 'Correct one of the dates.', true
FROM checked
WHERE retired < commissioned
