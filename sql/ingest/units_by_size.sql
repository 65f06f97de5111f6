-- One row per unit, with what its type tells of its size. A type that spans several ratings tells nothing of another.
SELECT
    unit_id, hydro, area_m2,
    coalesce(rating_mw, median(rating_mw) FILTER (type IS NOT NULL) OVER (PARTITION BY type)) AS rating_mw,
    coalesce(listed_m2, median(area_m2) FILTER (type IS NOT NULL) OVER (PARTITION BY type, rating_mw)) AS type_area_m2
FROM known_sizes
ORDER BY unit_id
