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
