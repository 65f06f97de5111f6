-- One row per value that a unit's row lacks, with what stands in for it and where that comes from.
CREATE OR REPLACE TEMP TABLE unit_gaps AS
WITH register AS (
    SELECT count(*) FILTER (given) >= count(*) / 2 AND count(rating_mw) = 0 AS has_areas FROM known_sizes
),

areas AS (
    SELECT
        unit_id,
        CASE
            WHEN k.area_m2 IS NOT NULL THEN 'catalogue'
            WHEN overruled THEN 'default'
            ELSE source
        END AS origin,
        CASE
            WHEN origin = 'catalogue' THEN k.area_m2
            WHEN origin = 'default' THEN getvariable('default_area')::DOUBLE
            -- Where the others have their areas, a blank is an oversight.
            WHEN origin <> 'none' OR NOT has_areas THEN e.area_m2
        END AS value
    FROM known_sizes AS k LEFT JOIN estimated_areas AS e USING (unit_id), register
    WHERE NOT given
),

gases AS (
    SELECT
        unit_id,
        CASE
            WHEN c.cooling IS NOT NULL AND (outranks_defaults OR getvariable('default_cooling') IS NULL) THEN 'catalogue'
            WHEN coalesce(u.kind, c.kind) = 'hydro' THEN 'hydro'
            ELSE 'default'
        END AS origin,
        CASE origin WHEN 'catalogue' THEN c.cooling WHEN 'hydro' THEN 'air' ELSE getvariable('default_cooling') END AS value
    FROM units AS u LEFT JOIN catalogue AS c USING (type)
    WHERE u.cooling IS NULL
),

gaps AS (
    SELECT unit_id, 'area_m2' AS column_name, value::VARCHAR AS value, origin FROM areas
    UNION ALL
    SELECT unit_id, 'cooling', value::VARCHAR, origin FROM gases
    UNION ALL
    SELECT unit_id, 'kind', c.kind, 'catalogue'
    FROM units AS u JOIN catalogue AS c USING (type)
    WHERE u.kind IS NULL
)

FROM gaps
WHERE unit_id IN (SELECT unit_id FROM hours UNION ALL SELECT unit_id FROM meter_readings);
