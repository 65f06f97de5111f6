-- Under --append, a unit's new dates must leave room for the events that are stored. The unit's row takes the blame.
WITH events AS (
    SELECT unit_id, date, 'failure' AS event FROM failures SEMI JOIN old_failures USING (unit_id, date)
    UNION ALL
    SELECT unit_id, date, 'rewind' FROM rewinds SEMI JOIN old_rewinds USING (unit_id, date)
    UNION ALL
    SELECT unit_id, date, 'move' FROM moves SEMI JOIN old_moves USING (unit_id, date)
    UNION ALL
    SELECT unit_id, date, 'failure in the outage log'
    FROM old_log_failures
    SEMI JOIN (SELECT unit_id, started::DATE AS date FROM outages) USING (unit_id, date)
    ANTI JOIN (FROM decisions WHERE cause = 'ignore') AS ignored USING (unit_id, date)
)

SELECT
    rid, 'bad row', 'clash with stored history', if(date < commissioned, 'commissioned', 'retired'),
    if(date < commissioned, commissioned, retired)::VARCHAR,
    format('Unit {} has a {} on {} from an earlier run, which this date puts outside its life.', unit_id, event, date),
    'Correct this date, or remove that event in the same append.', true
FROM checked
JOIN events USING (unit_id)
-- Dates in the wrong order have a check of their own.
WHERE (date < commissioned OR date > retired) AND NOT coalesce(retired < commissioned, false)
QUALIFY row_number() OVER (PARTITION BY rid ORDER BY date, event) = 1
