-- The new rows of an outage log. One may be recoded if no stored notice with its unit and start has its code and type.
SELECT
    unit_id, started, ended, event_type, cause_code, event_id, contribution, revision, reported,
    NOT EXISTS (
        FROM old_outages AS o
        WHERE o.unit_id = n.unit_id AND o.started = n.started AND is_same_notice(n, o) AND is_same_cause(n, o)
    ) AS recoded
FROM outages AS n
