-- Under --append, a day's new failures replace all its stored ones, so fewer of them would lose one.
WITH stored AS (
    SELECT unit_id, date, count(*) AS stored
    FROM old_failures
    ANTI JOIN (SELECT unit_id, date FROM removed_failures UNION ALL FROM ignored_failures) USING (unit_id, date)
    GROUP BY ALL
)

SELECT
    rid, 'bad row', 'would replace several failures', 'date', date::VARCHAR,
    format('Unit {} has {} failures stored for this day, and this input has fewer.', unit_id, stored),
    'Give all the failures of that day. To drop one, also add a row for the day with remove = yes.', true
FROM checked
JOIN stored USING (unit_id, date)
QUALIFY count(*) OVER (PARTITION BY unit_id, date) < stored
UNION ALL
-- A file with no cause column says that each of its failures is one of insulation.
SELECT
    rid, 'warning', 'stored cause replaced', 'date', date::VARCHAR,
    format('Unit {}''s failure was stored with another cause. This file has no cause column, so it now counts as insulation.', unit_id),
    'If that is not meant, append the row again with its cause.', false
FROM checked AS n
SEMI JOIN (FROM old_failures WHERE cause <> 'insulation') AS other_causes USING (unit_id, date)
ANTI JOIN input_headers AS h ON h.field = 'cause' AND h.file = n.source_file AND h.sheet IS NOT DISTINCT FROM n.source_sheet
