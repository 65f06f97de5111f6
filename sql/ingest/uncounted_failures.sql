-- Failures that the last run took from the log and this one does not, though nobody removed or decided the outage.
WITH lost AS (
    SELECT unit_id, date
    FROM old_log_failures AS f
    WHERE cause = 'insulation' AND NOT EXISTS (
        FROM outage_episodes AS e
        WHERE e.unit_id = f.unit_id AND e.status IN ('counted', 'decided')
            AND f.date BETWEEN e.started::DATE AND (e.started + to_hours(ceil(coalesce(e.hours, 0))::BIGINT))::DATE
    )
)

SELECT
    'warning' AS severity, 'failure no longer counted' AS kind,
    o.source_file AS file, o.source_sheet AS sheet, o.source_row AS row_number, NULL AS column_name, NULL AS value,
    format('The last run counted unit {}''s outage of {} as a failure, and this one does not.', f.unit_id, f.date) AS message,
    'If that is not meant, check this row, its decision, and the settings under [outages].' AS remedy
FROM lost AS f
JOIN outages AS o ON o.unit_id = f.unit_id AND o.started::DATE = f.date
QUALIFY row_number() OVER (PARTITION BY f.unit_id, f.date ORDER BY file, sheet, row_number) = 1
