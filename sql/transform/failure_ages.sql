DELETE FROM failure_ages;

INSERT INTO failure_ages BY NAME
WITH placed AS (
    SELECT
        f.unit_id, f.date, f.cause, f.winding_hours, f.bars_replaced, s.spell_id, s.unit_key,
        year_time(f.date) AS t,
        coalesce(t >= u.watch_from AND t < u.span_to, false) AS watched
    FROM failures AS f
    LEFT JOIN unit_spans AS u USING (unit_id)
    -- A failure on the day of a rewind or move belongs to the spell before it.
    LEFT JOIN spell_dates AS s
        ON s.unit_key = u.unit_key AND year_time(f.date) > s.t_started AND year_time(f.date) <= s.t_ended
    WHERE year(f.date) <= getvariable('year')
),

aged AS (
    SELECT
        placed.*, a.age_from, a.age_to,
        coalesce(winding_hours, meter(y, (t + year_time(date + 1)) / 2, a.fill_hours) - a.origin) AS age
    FROM placed
    LEFT JOIN spell_ages AS a USING (spell_id)
    LEFT JOIN memory.unit_years AS y ON y.unit_key = placed.unit_key AND y.year = year(placed.date)
)

SELECT
    unit_id, date, cause, spell_id, bars_replaced, watched,
    if(watched, least(greatest(age, age_from), age_to), NULL) AS age_hours
FROM aged
ORDER BY unit_id, date, cause, age_hours, bars_replaced;
