-- Under --append, an outage with an impossible end must not take the place of a stored one with a possible end.
SELECT
    rid, 'bad row', 'end before the start', 'ended', ended::VARCHAR,
    format('Unit {}''s outage of {} is stored with a later end, which this one would replace.', unit_id, row_key),
    'Correct the end, or leave the row out.', true
FROM checked
SEMI JOIN (FROM old_outages WHERE ended >= started) AS stored USING (unit_id, started)
WHERE ended < started
