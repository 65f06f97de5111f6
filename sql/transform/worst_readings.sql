-- One row per unit, day and test of the lists $tests and $signs, up to the report year: the worst of its phases and
-- sensors, and the spell that it falls in. A reading on the day of a rewind is of the new winding.
WITH given AS (
    SELECT
        unit_id, date, phase, bound, list_position($tests, test) AS place, $signs[place] AS sign,
        coalesce(value, 'inf') AS value
    FROM diagnostics
    WHERE place IS NOT NULL AND year(date) <= getvariable('year')
),

worst AS (
    SELECT
        unit_id, date, place,
        unnest(max({'badness': sign * value, 'value': value, 'bound': bound, 'phase': phase})),
        min(min(value)) FILTER (place = list_position($tests, 'ir_mohm')) OVER (PARTITION BY unit_id, date) AS ir_mohm
    FROM given
    GROUP BY unit_id, date, place
)

SELECT place - 1 AS test, s.spell_id, date, year_time(date) AS t, value, bound, phase, ir_mohm
FROM worst
JOIN spell_dates AS s ON s.unit_id = worst.unit_id AND year_time(date) >= s.t_started AND year_time(date) < s.t_ended
ORDER BY place, spell_id, date
