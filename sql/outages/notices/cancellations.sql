-- A cancellation withdraws the rows of its event that it repeats or follows. Where the order is unknown, it is a doubt.
CREATE OR REPLACE TEMP TABLE withdrawals AS
WITH cancelled AS (FROM notices WHERE standing = 'cancelled'),

pairs AS (
    SELECT o, c
    FROM notices AS o
    JOIN cancelled AS c ON c.unit_id = o.unit_id AND c.event_id = o.event_id AND is_one_event(o, c)
    UNION ALL
    SELECT o, c
    FROM notices AS o
    JOIN cancelled AS c ON (c.unit_id, c.started) = (o.unit_id, o.started) AND c.lane IN (o.lane, 0)
    WHERE c.event_id IS NULL OR o.event_id IS NULL
)

SELECT
    o.rid, o.grade,
    bool_or(coalesce(
        c.reported > o.reported OR c.started IS NULL OR (c.started = o.started AND coalesce(c.ended = o.ended, true)), false
    )) AS sure
FROM pairs
WHERE NOT coalesce(o.reported > c.reported, false)
GROUP BY ALL;

DELETE FROM notices WHERE rid IN (SELECT rid FROM withdrawals WHERE sure);
UPDATE notices SET doubt = 'cancelled' WHERE rid IN (SELECT rid FROM withdrawals);
