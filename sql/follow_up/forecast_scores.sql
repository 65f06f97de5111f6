-- Each earlier report's forecast of this year, beside the failures of the units that it covered.
INSERT INTO forecast_scores
WITH published AS (
    SELECT report_year AS from_year, expected, low, high
    FROM forecast_totals
    WHERE dimension = 'fleet' AND year = getvariable('year') AND report_year < year
),

happened AS (
    SELECT f.report_year AS from_year, count(*) AS failures
    FROM forecast AS f
    JOIN failure_ages AS a ON a.unit_id = f.unit_id AND year(a.date) = f.year
    WHERE f.year = getvariable('year') AND a.cause = 'insulation' AND a.watched
    GROUP BY ALL
)

SELECT
    getvariable('year'), from_year, expected, low, high,
    if(getvariable('has_failures'), coalesce(failures, 0), NULL) AS observed,
    CASE WHEN observed > high THEN 'above' WHEN observed < low THEN 'below' WHEN observed >= low THEN 'within' END
FROM published
LEFT JOIN happened USING (from_year)
ORDER BY from_year
