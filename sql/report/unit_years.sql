-- One row per listed unit: its hours, and expected and observed failures, in each year from its first.
SELECT place, min(year), list(hours ORDER BY year), list(expected ORDER BY year), list(observed ORDER BY year)
FROM (
    SELECT place, year, round(sum(hours))::INTEGER AS hours, round(sum(e.expected), 4) AS expected, sum(e.observed)::INTEGER AS observed
    FROM exposure AS e
    JOIN listed_units USING (unit_id)
    GROUP BY ALL
)
GROUP BY place
ORDER BY place
