-- Under --append, decisions that contradict each other must not take the place of a stored one.
SELECT
    rid, 'bad row', 'conflicting duplicates', 'cause', cause,
    format('Unit {}, {}, has another decision in this input.', unit_id, row_key),
    'Keep the right row, and remove the other.', true
FROM checked
SEMI JOIN old_decisions USING (unit_id, date)
QUALIFY count(DISTINCT cause) OVER (PARTITION BY unit_id, date) > 1
