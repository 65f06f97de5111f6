-- One row per failure by the end of the report year: its spell, and whether the unit was under observation.
SELECT
    f.unit_id, f.date, f.cause, s.spell_id, f.bars_replaced, f.winding_hours,
    coalesce(year_time(f.date) >= u.watch_from AND year_time(f.date) < u.span_to, false) AS watched,
    (year_time(f.date) + year_time(f.date + 1)) / 2 AS t_noon
FROM failures AS f
LEFT JOIN unit_spans AS u USING (unit_id)
-- A failure on the day of a rewind or move belongs to the spell before it.
LEFT JOIN spell_dates AS s
    ON s.unit_key = u.unit_key AND year_time(f.date) > s.t_started AND year_time(f.date) <= s.t_ended
WHERE year(f.date) <= getvariable('year')
ORDER BY f.unit_id, f.date, f.cause, f.winding_hours, f.bars_replaced
