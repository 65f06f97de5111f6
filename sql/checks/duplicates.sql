-- Rows that share a key, which the table `repeated` lists.
WITH rivals AS (
    SELECT
        *,
        place(source_file, source_sheet, source_row) AS here,
        first(here) OVER (PARTITION BY unit_id, period, content ORDER BY rid) AS twin,
        row_number() OVER (PARTITION BY unit_id, period, content ORDER BY rid) AS copy,
        noun || ' ' || unit_id || coalesce(', ' || row_key || ',', '') AS subject
    FROM checked
    SEMI JOIN repeated USING (unit_id, period)
),

conflicts AS (
    SELECT
        one.rid, one.subject, one.content, one.table_name, one.repeats,
        arg_min(other.here, other.rid) AS there, arg_min(other.content, other.rid) AS theirs
    FROM (FROM rivals WHERE copy = 1) AS one
    -- Two rows with a key are enough to give each a rival, however many there are.
    JOIN (FROM rivals WHERE copy = 1 QUALIFY row_number() OVER (PARTITION BY unit_id, period ORDER BY rid) <= 2) AS other
        USING (unit_id, period)
    WHERE other.rid <> one.rid
    GROUP BY ALL
),

differences AS (
    SELECT *, list_filter(map_keys(content), lambda name: content[name] IS DISTINCT FROM theirs[name])[1] AS name
    FROM conflicts
)

SELECT
    -- A test that is repeated on one day may well give the same figure.
    rid, if(table_name = 'diagnostics', 'note', 'warning'), 'duplicate row', 'unit_id', unit_id,
    format('{} repeats {}. It counts once.', subject, twin),
    CASE table_name
        WHEN 'failures' THEN 'Remove it. If these are two failures, give each its own day.'
        WHEN 'diagnostics' THEN 'If the two are of different phases or sensors, say so in a column.'
        ELSE 'Remove it.'
    END,
    true
FROM rivals
WHERE copy > 1
UNION ALL
SELECT
    rid, 'bad row', 'conflicting duplicates', name, figure(content[name]),
    format('{} is also in {}, with {} {}.', subject, there, name, coalesce(figure(theirs[name]), 'blank')),
    'Keep the right row, and remove the other.', true
FROM differences
WHERE NOT repeats
UNION ALL
SELECT
    rid, 'warning', 'two failures on one day', name, figure(content[name]),
    format('{} has another failure in {}. Both count.', subject, there), 'If they are one event, remove one row.', false
FROM differences
WHERE table_name = 'failures'
