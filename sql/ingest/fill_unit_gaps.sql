UPDATE units AS u SET
    area_m2 = coalesce(u.area_m2, g.area_m2::DOUBLE),
    cooling = coalesce(u.cooling, g.cooling),
    kind = coalesce(u.kind, g.kind),
    assumed = g.assumed
FROM (
    SELECT
        unit_id,
        max(value) FILTER (column_name = 'area_m2') AS area_m2,
        max(value) FILTER (column_name = 'cooling') AS cooling,
        max(value) FILTER (column_name = 'kind') AS kind,
        string_agg(column_name, ', ' ORDER BY column_name) AS assumed
    FROM unit_gaps
    GROUP BY unit_id
) AS g
WHERE g.unit_id = u.unit_id;
