-- Each episode that awaits a decision, placed in its winding's life as a failure would be, if it was under observation.
SELECT s.spell_id, year_time(e.date) AS t, x.age_from + (t - x.year) * (x.age_to - x.age_from) AS age_hours
FROM outage_episodes AS e
JOIN unit_spans AS u USING (unit_id)
JOIN spells AS s
    ON s.unit_id = e.unit_id AND coalesce(e.date > s.started, true) AND coalesce(e.date <= s.ended, true)
JOIN exposure AS x ON x.spell_id = s.spell_id AND x.year = year(e.date)
WHERE e.status = 'review' AND t >= u.watch_from AND t < u.span_to
ORDER BY ALL
