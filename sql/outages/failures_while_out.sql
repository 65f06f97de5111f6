-- Failures in service on a day when the log has had the unit out for some time. One with no end lasts out its year.
SELECT
    'warning' AS severity, 'failure during an outage' AS kind, source_file AS file, source_sheet AS sheet,
    source_row AS row_number, NULL AS column_name, date::VARCHAR AS value,
    format('This counts as a failure in service, but the log has unit {} out since {}.', f.unit_id, min(e.started)::DATE) AS message,
    'Correct the date, or give that outage its end. A breakdown under test has the cause test.' AS remedy
FROM (SELECT unit_id, date, cause, from_outage, source_file, source_sheet, source_row FROM failures) AS f
JOIN episodes AS e ON e.unit_id = f.unit_id AND e.was_out
-- The stator's own outage may be dated some days before its cause was found.
WHERE f.cause = 'insulation' AND f.date > e.started::DATE + if(e.telling, 7, 1)
    AND f.date < CASE
        WHEN e.open AND NOT e.ongoing THEN make_date(year(e.started) + 1, 1, 1)
        ELSE (e.started + to_seconds(e.hours * 3600))::DATE
    END
    AND NOT (f.from_outage IS NOT NULL AND e.telling)
GROUP BY f.unit_id, date, source_file, source_sheet, source_row
ORDER BY ALL
