-- In a log of changes of state, each row with no end lasts until the unit's next state.
UPDATE notices AS n SET ended = following.started, open = following.started IS NULL AND NOT n.running
FROM (
    SELECT unit_id, started AS since, lead(started) OVER (PARTITION BY unit_id ORDER BY started) AS started
    FROM (SELECT DISTINCT unit_id, started FROM notices)
) AS following
WHERE (following.unit_id, following.since) = (n.unit_id, n.started) AND n.ended IS NULL
    AND (NOT n.open OR n.unit_id IN (SELECT unit_id FROM notices WHERE running));
