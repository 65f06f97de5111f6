WITH counts AS (
    SELECT unit_id, table_name, count(*) AS size FROM stored_records SEMI JOIN removals USING (unit_id) GROUP BY ALL
),

lists AS (
    SELECT unit_id, string_agg(format('{:,} of {}', size, table_name), ', ' ORDER BY table_name) AS listed
    FROM counts
    GROUP BY unit_id
)

SELECT
    *, 'warning' AS severity, 'unit removed' AS kind,
    format('Unit {} is removed with all its rows: {}.', unit_id, listed) AS message,
    'If it has only left service, restore the backup and give it a retired date, so that its record still counts.' AS remedy
FROM removals
JOIN lists USING (unit_id)
