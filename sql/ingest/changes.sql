-- Pairs the rows that are `gone` from one table with those that have `come`, by their keys.
INSERT INTO changes BY NAME
WITH pairs AS (
    SELECT unit_id, coalesce(o.row_key, n.row_key) AS row_key, o.content AS old, n.content AS new
    FROM (SELECT *, row_number() OVER (PARTITION BY unit_id, period ORDER BY content::VARCHAR) AS nth FROM gone) AS o
    FULL JOIN (SELECT *, row_number() OVER (PARTITION BY unit_id, period ORDER BY content::VARCHAR) AS nth FROM come) AS n
        USING (unit_id, period, nth)
),

cells AS (
    SELECT unit_id, row_key, 'changed' AS change, column_name, old[column_name] AS old_value, new[column_name] AS new_value
    FROM (SELECT *, unnest(map_keys(old)) AS column_name FROM pairs WHERE old IS NOT NULL AND new IS NOT NULL)
    WHERE old_value IS DISTINCT FROM new_value
),

whole_rows AS (
    SELECT unit_id, row_key, if(old IS NULL, 'added', 'removed') AS change, to_json(old) AS old_value, to_json(new) AS new_value
    FROM pairs
    -- A new unit or a new year adds to history without changing it.
    WHERE new IS NULL OR (old IS NULL AND TRY_CAST(row_key[:4] AS INTEGER) <= getvariable('last_year'))
)

SELECT getvariable('run_id') AS run_id, getvariable('table_name') AS table_name, *
FROM (FROM cells UNION ALL BY NAME SELECT * REPLACE (old_value::VARCHAR AS old_value, new_value::VARCHAR AS new_value) FROM whole_rows)
ORDER BY unit_id, row_key, column_name;
