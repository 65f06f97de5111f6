-- Under --append, decisions that contradict each other must not undo a stored one. `checked` has only new rows,
-- and outage_episodes is still that of the last run.
WITH kept AS (
    FROM old_decisions
    ANTI JOIN checked USING (unit_id, date)
    ANTI JOIN removed_decisions USING (unit_id, date)
),

-- Any day of an episode names it, unless another episode or a new row of the log may be meant.
named AS (
    SELECT d.*, e.started, e.status
    FROM (SELECT rid, unit_id, date, cause FROM checked UNION ALL SELECT NULL, unit_id, date, cause FROM kept) AS d
    JOIN outage_episodes AS e
        ON e.unit_id = d.unit_id AND e.status <> 'other'
        AND d.date BETWEEN e.started::DATE - 1 AND (e.started + to_hours(ceil(coalesce(e.hours, 0))::BIGINT))::DATE + 1
    WHERE d.date = e.started::DATE OR (d.unit_id, d.date) NOT IN (SELECT (unit_id, started::DATE) FROM outages)
    QUALIFY count(*) OVER (PARTITION BY d.rid, d.unit_id, d.date) = 1
),

twice AS (
    FROM checked
    SEMI JOIN old_decisions USING (unit_id, date)
    QUALIFY count(DISTINCT cause) OVER (PARTITION BY unit_id, date) > 1
)

SELECT
    rid, 'bad row', 'conflicting duplicates', 'cause', cause,
    format('Unit {}, {}, has another decision in this input.', unit_id, row_key),
    'Keep the right row, and remove the other.', true
FROM twice
UNION ALL
SELECT
    one.rid, 'bad row', 'conflicting decisions', 'cause', one.cause,
    format(
        'Unit {}''s outage from {} also has the decision {}, dated {}.',
        one.unit_id, one.started::DATE, arg_min(other.cause, other.date), min(other.date)
    ),
    'To change a stored decision, give the new one the same date.', true
FROM named AS one
JOIN named AS other USING (unit_id, started)
WHERE one.rid IS NOT NULL AND one.rid NOT IN (SELECT rid FROM twice) AND one.status = 'decided' AND one.cause <> other.cause
GROUP BY one.rid, one.unit_id, one.started, one.cause
