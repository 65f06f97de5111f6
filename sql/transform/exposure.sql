DELETE FROM exposure;

INSERT INTO exposure BY NAME
WITH pieces AS (
    SELECT
        s.spell_id, s.unit_id, s.winding, s.plant, s.type, s.manufacturer, s.cooling, s.area_m2, s.curve,
        y.year,
        y.unknown_years > 0 AND getvariable('estimate_missing') AS estimated,
        greatest(y.t_from, s.t_from) AS piece_from,
        least(y.t_to, s.t_to) AS piece_to,
        (y.known_hours + s.fill_hours * y.unknown_years) * ((piece_to - piece_from) / (y.t_to - y.t_from)) AS hours,
        meter(y, piece_to, s.fill_hours) - s.origin AS age_at_end
    FROM memory.unit_years AS y
    JOIN memory.aged_spells AS s USING (unit_key)
    WHERE s.t_from <= y.t_to AND s.t_to >= y.t_from
)

SELECT
    spell_id, unit_id, winding, year, plant, type, manufacturer, cooling, area_m2, hours, estimated,
    greatest(age_at_end - hours, 0) AS age_from,
    age_at_end AS age_to,
    typical_failures(curve, area_m2, age_from, age_to) AS expected,
    if(getvariable('has_failures'), coalesce(failures, 0), NULL) AS observed
FROM pieces
LEFT JOIN memory.yearly_failures USING (spell_id, year)
-- A failure on 1 January, with a rewind or move that day, has a piece of no length to itself.
WHERE piece_to > piece_from OR failures IS NOT NULL;
