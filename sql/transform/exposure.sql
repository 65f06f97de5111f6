DELETE FROM exposure;

INSERT INTO exposure BY NAME
WITH counts AS (
    SELECT spell_id, year, count(*)::INTEGER AS failures FROM counted_failures GROUP BY ALL
),

watched AS (
    SELECT
        spell_id, a.unit_key, a.t_from, a.t_to, a.origin, a.fill_hours, c.curve,
        s.unit_id, s.winding, s.plant, s.type, s.manufacturer, s.cooling, s.area_m2
    FROM spell_ages AS a
    JOIN spell_dates AS s USING (spell_id)
    JOIN spell_curves AS c USING (spell_id)
),

pieces AS (
    SELECT
        s.* EXCLUDE (t_from, t_to),
        y.year,
        y.unknown_years > 0 AND getvariable('estimate_missing') AS estimated,
        greatest(y.t_from, s.t_from) AS piece_from,
        least(y.t_to, s.t_to) AS piece_to,
        (y.known_hours + s.fill_hours * y.unknown_years) * ((piece_to - piece_from) / (y.t_to - y.t_from)) AS hours,
        meter(y, piece_to, s.fill_hours) - s.origin AS age_to
    FROM unit_years AS y
    JOIN watched AS s USING (unit_key)
    WHERE s.t_from <= y.t_to AND s.t_to >= y.t_from
)

SELECT
    spell_id, unit_id, winding, year, plant, type, manufacturer, cooling, area_m2, hours, estimated,
    greatest(age_to - hours, 0) AS age_from,
    age_to,
    typical_failures(curve, area_m2, age_from, age_to) AS expected,
    if(getvariable('has_failures'), coalesce(failures, 0), NULL) AS observed
FROM pieces
LEFT JOIN counts USING (spell_id, year)
-- A failure on 1 January, with a rewind or move that day, has a piece of no length to itself.
WHERE piece_to > piece_from OR failures IS NOT NULL;
