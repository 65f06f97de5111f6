SELECT
    rid, 'bad row', 'event outside the unit''s life', 'date', date::VARCHAR,
    if(
        date < u.commissioned,
        format('Unit {} was not commissioned until {}.', unit_id, u.commissioned),
        format('Unit {} was retired on {}.', unit_id, u.retired)
    ),
    'Correct this date, or the unit''s.', true
FROM checked
JOIN (SELECT unit_id, commissioned, retired FROM units) AS u USING (unit_id)
WHERE date < u.commissioned OR date > u.retired
UNION ALL
SELECT
    rid, 'warning', 'event in the future', 'date', date::VARCHAR,
    'This day has not come yet, so the event affects no report so far.',
    'Correct the date. A planned rewind belongs in the plans table.', false
FROM checked
WHERE year(date) > year(current_localtimestamp()) AND year(date) > (SELECT max(year) FROM hours)
