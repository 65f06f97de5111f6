-- One row per value that a unit's row lacks, with what stands in for it and where that comes from.
CREATE OR REPLACE TEMP TABLE unit_gaps AS
WITH gaps AS (
    SELECT unit_id, 'area_m2' AS column_name, c.area_m2::VARCHAR AS listed, getvariable('default_area')::VARCHAR AS fallback
    FROM units AS u LEFT JOIN catalogue AS c USING (type)
    WHERE u.area_m2 IS NULL
    UNION ALL
    SELECT unit_id, 'cooling', c.cooling, getvariable('default_cooling')::VARCHAR
    FROM units AS u LEFT JOIN catalogue AS c USING (type)
    WHERE u.cooling IS NULL
    UNION ALL
    SELECT unit_id, 'kind', c.kind, NULL
    FROM units AS u JOIN catalogue AS c USING (type)
    WHERE u.kind IS NULL
)

SELECT unit_id, column_name, coalesce(listed, fallback) AS value, listed IS NOT NULL AS from_catalogue
FROM gaps
WHERE unit_id IN (SELECT unit_id FROM hours UNION ALL SELECT unit_id FROM meter_readings);
