-- Pairs the rows that are `gone` from one table with those that have `come`, by their keys.
CREATE OR REPLACE TEMP MACRO row_json(content) AS
    to_json(map_from_entries(list_filter(map_entries(content), lambda cell: cell.value IS NOT NULL)))::VARCHAR;

CREATE OR REPLACE TEMP TABLE table_changes AS
WITH pairs AS (
    SELECT unit_id, coalesce(o.row_key, n.row_key) AS row_key, o.derived, o.content AS old, n.content AS new
    FROM (SELECT *, row_number() OVER (PARTITION BY unit_id, period ORDER BY content::VARCHAR) AS nth FROM gone) AS o
    FULL JOIN (SELECT *, row_number() OVER (PARTITION BY unit_id, period ORDER BY content::VARCHAR) AS nth FROM come) AS n
        USING (unit_id, period, nth)
),

cells AS (
    SELECT
        unit_id, row_key, derived, 'changed' AS change, column_name,
        old[column_name] AS old_value, new[column_name] AS new_value
    FROM (SELECT *, unnest(map_keys(old)) AS column_name FROM pairs WHERE old IS NOT NULL AND new IS NOT NULL)
    WHERE old_value IS DISTINCT FROM new_value
),

whole_rows AS (
    SELECT
        unit_id, row_key, derived, if(old IS NULL, 'added', 'removed') AS change,
        row_json(old) AS old_value, row_json(new) AS new_value
    FROM pairs
    -- A new unit or a new year adds to history without changing it.
    WHERE new IS NULL OR (old IS NULL AND try_cast(row_key[:4] AS INTEGER) <= getvariable('last_year'))
)

SELECT getvariable('run_id') AS run_id, getvariable('table_name') AS table_name, *
FROM (FROM cells UNION ALL BY NAME FROM whole_rows);

INSERT INTO changes BY NAME SELECT * EXCLUDE (derived) FROM table_changes ORDER BY unit_id, row_key, column_name;

-- Plans are not history, and derived rows follow from rows that are.
INSERT INTO losses
SELECT table_name, unit_id, row_key, column_name, new_value
FROM table_changes
WHERE old_value IS NOT NULL AND NOT derived AND table_name <> 'plans';
