WITH steps AS (
    SELECT *, lag(total_hours) OVER life AS before, lag(date) OVER life AS read_before, count(*) OVER (PARTITION BY unit_id) AS readings
    FROM checked
    WINDOW life AS (PARTITION BY unit_id ORDER BY date)
)

SELECT
    rid, 'bad row', 'meter reading that does not fit', 'total_hours', figure(total_hours),
    format(
        'Unit {}''s meter read {} on {}, and cannot have {} since.', unit_id, figure(before), read_before,
        if(total_hours < before, 'gone back', 'run so far')
    ),
    'Correct one of the readings. After a meter is replaced, add the old one''s last reading to the new one''s.', true
FROM steps
WHERE total_hours < before OR total_hours - before > (date - read_before + 1) * 9000 / 365
UNION ALL
SELECT
    rid, 'warning', 'single meter reading', 'total_hours', figure(total_hours),
    format('Unit {} has one reading, and hours are worked out between two.', unit_id), 'Add an earlier or later reading.', false
FROM steps
WHERE readings = 1
