-- One row per listed unit: its hours, and ten thousand times its expected failures, in each year from its first.
-- Whole numbers take less room in the page, and less time to write.
SELECT place, min(year), list(hours ORDER BY year), list(expected ORDER BY year)
FROM (
    SELECT place, year, round(sum(hours))::INTEGER AS hours, round(sum(e.expected) * 1e4)::BIGINT AS expected
    FROM exposure AS e
    JOIN listed_units USING (unit_id)
    GROUP BY ALL
)
GROUP BY place
ORDER BY place
