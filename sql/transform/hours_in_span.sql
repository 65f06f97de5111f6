-- One row per row of hours in a year of its unit's span: its hours in billionths, and the part of a year that they tell of.
SELECT
    unit_key,
    year,
    exact(coalesce(hours, 0)) AS hours,
    if(hours IS NULL, 0, greatest(least(t_to, span_to) - greatest(t_from, span_from), 0)) AS known_part
FROM hour_rows
JOIN unit_spans USING (unit_id)
WHERE least(year + 1, span_to) - greatest(year, span_from) > 0
