-- The rows of each episode that needs judging, in order of time.
SELECT
    e.rowid AS episode, r.started, r.kind, r.grade, o.event_type, o.cause_code, o.description,
    o.source_file, o.source_sheet, o.source_row, r.ended, r.partial, r.doubt, o.contribution
FROM episodes AS e
JOIN outage_rows AS r ON r.unit_id = e.unit_id AND r.lane = e.lane AND r.episode_start = e.started
JOIN outages AS o ON o.rowid = r.rid
WHERE e.notable
ORDER BY episode, r.started, r.kind, o.ended, o.cause_code, o.description, o.source_file, o.source_sheet, o.source_row
