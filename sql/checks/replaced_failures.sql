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
UNION ALL
SELECT
    rid, 'warning', 'taken as a stored failure', 'date', if(new_is_exact, exact, rough)::VARCHAR,
    format('Unit {}''s failure of {} and the one given without its day are taken as one.', unit_id, exact),
    'If they are two, append both rows together.', false
FROM checked
JOIN refinements ON new_rid = rid
UNION ALL
-- Those that are left differ in their cause, or neither has its day.
SELECT
    rid, 'warning', 'may repeat a stored failure', 'date', n.date::VARCHAR,
    format('Unit {} has a failure stored for {}. One of the two was given without its day, so they may be the same, but both count.', n.unit_id, o.date),
    format('If they are one failure, append a row for {} with remove = yes.', if(o.rough_date, o.date, n.date)), false
FROM (SELECT rowid AS rid, * FROM failures) AS n
ANTI JOIN refined_failures AS repeated ON (repeated.unit_id, repeated.date) = (n.unit_id, n.date)
JOIN (
    FROM refined_failures
    ANTI JOIN (SELECT unit_id, date FROM removed_failures UNION ALL SELECT unit_id, date FROM failures) USING (unit_id, date)
) AS o ON o.unit_id = n.unit_id
WHERE (o.rough_date AND stands_for(o.date, n.date)) OR (n.rough_date AND stands_for(n.date, o.date))
QUALIFY row_number() OVER (PARTITION BY rid ORDER BY o.date) = 1
