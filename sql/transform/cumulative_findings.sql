-- One row per finding and year: its failures so far, and those expected of it given the other causes.
WITH yearly AS (
    SELECT finding, year, sum(exact(expected * factor)) AS expected, sum(observed) AS observed
    FROM exposure
    JOIN finding_spells USING (spell_id)
    GROUP BY ALL
)

SELECT finding, year, sum(expected) OVER so_far / 1e9 AS expected, (sum(observed) OVER so_far)::INTEGER AS observed
FROM yearly
WINDOW so_far AS (PARTITION BY finding ORDER BY year)
ORDER BY finding, year
