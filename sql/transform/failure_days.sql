-- One row per counted failure, in the order of counted_failures: its day, and whether that is only roughly known.
SELECT
    a.date - DATE '1970-01-01' AS day,
    EXISTS (FROM failures AS f WHERE f.unit_id = a.unit_id AND f.date = a.date AND f.rough_date) AS rough
FROM failure_ages AS a
WHERE watched AND cause = 'insulation'
ORDER BY spell_id, date, age_hours
