-- The new rows of an outage log. One is recoded if no stored row with its unit and start has its cause code.
SELECT
    unit_id, started, cause_code,
    NOT EXISTS (
        FROM old_outages AS o
        WHERE o.unit_id = n.unit_id AND o.started = n.started AND o.cause_code IS NOT DISTINCT FROM n.cause_code
    ) AS recoded
FROM outages AS n
