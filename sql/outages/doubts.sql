-- What in the log does not fit itself, the hours or the failures. Rows about other equipment get one line for each kind.
WITH found AS (
    SELECT
        rowid AS rid, 'warning' AS severity, 'end before the start' AS kind, 'ended' AS field, ended::VARCHAR AS value,
        format('This end is before the start, {}, so the length of the outage is unknown.', started) AS message,
        'Correct it. An end with no time of day is taken as 00:00.' AS remedy
    FROM outages
    WHERE ended < started AND rowid IN (SELECT rid FROM notices)
    UNION ALL
    SELECT
        rid, 'warning', 'unit ran while out', 'ended', NULL,
        format('Unit {} has hours that it cannot have run during this outage, which is therefore counted only up to {}.', unit_id, ended::DATE),
        'Give the actual end, or correct the hours.'
    FROM notices
    WHERE cut
    UNION ALL
    SELECT
        rid, 'warning', 'unknown status', 'status', status, 'This status is not known, so the row is taken to stand.',
        'Map it to "active", "cancelled" or "superseded" under [values.status] in the settings.'
    FROM notices AS n
    JOIN (SELECT rowid AS rid, status FROM outages) USING (rid)
    WHERE n.grade IS NOT NULL AND n.standing IS NULL AND status > ''
    QUALIFY row_number() OVER (PARTITION BY status ORDER BY rid) = 1
    UNION ALL
    SELECT
        rid, 'note', 'outage withdrawn', 'status', NULL, 'This row has a code of the stator, and is cancelled.',
        'If the outage did happen, correct its status.'
    FROM withdrawals
    WHERE sure AND grade IS NOT NULL
    UNION ALL
    -- If no row at all is a full outage, the column may well hold the unit's whole capacity.
    SELECT
        rid, if((SELECT bool_and(partial) FROM notices WHERE NOT running), 'warning', 'note'), 'part load', 'available_mw', NULL,
        'This row has a code of the stator, but the unit could still run, so it is no failure.',
        'If the column is not the power during the outage, set it to false under [columns.outages] in the settings.'
    FROM notices
    WHERE partial AND grade IS NOT NULL
),

placed AS (
    SELECT
        found.*, o.source_file AS file, o.source_sheet AS sheet, o.source_row AS row_number,
        c.grade IS NOT NULL OR rid IN (SELECT rid FROM telling_rows) AS of_stator
    FROM found
    JOIN (SELECT rowid AS rid, unit_id, cause_code, source_file, source_sheet, source_row FROM outages) AS o USING (rid)
    LEFT JOIN outage_codes AS c USING (cause_code)
    SEMI JOIN units USING (unit_id)
)

SELECT
    severity, kind, p.file, p.sheet, row_number, h.header AS column_name, value, remedy,
    message || if(of_stator OR count(*) OVER alike = 1, '', format(' It is the first of {:,} such rows with no sign of the stator.', count(*) OVER alike)) AS message
FROM placed AS p
LEFT JOIN input_headers AS h ON (h.file, h.field) = (p.file, p.field) AND h.sheet IS NOT DISTINCT FROM p.sheet
WINDOW alike AS (PARTITION BY kind, of_stator)
QUALIFY of_stator OR row_number() OVER (alike ORDER BY p.file, p.sheet, row_number) = 1
ORDER BY ALL
