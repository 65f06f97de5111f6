-- Under --append, an outage with an impossible end must not take the place of a stored one with a possible end.
SELECT
    rid, 'bad row', 'end before the start', 'ended', ended::VARCHAR,
    format('Unit {}''s outage of {} is stored with a later end, which this one would replace.', unit_id, row_key),
    'Correct the end, or leave the row out.', true
FROM checked AS n
SEMI JOIN (FROM old_outages WHERE ended >= started) AS o
    ON (n.unit_id, n.started) = (o.unit_id, o.started) AND is_same_notice(n, o)
WHERE n.ended < n.started
