SELECT
    *, 'bad row' AS severity, 'removal held back' AS kind,
    format('{} {} is not removed from {}, since another of its rows there is set aside.', noun, subject, table_name) AS message,
    'Correct that row, and append both again.' AS remedy
FROM removals
