-- The instruction counts area in hundreds of m², and the largest machines have under 2,000 m².
SELECT
    rid, 'warning', 'area that looks like hundreds of m²', 'area_m2', figure(area_m2),
    format('Unit {}''s area is very small for a generator. In hundreds of m² it would be {:.0f} m².', unit_id, area_m2 * 100),
    'Give areas in m², or head the column "area (100 m2)".', false
FROM checked
WHERE area_m2 < 20
