-- One row per listed group: what its charts show, as lists in order of year.
-- Past expected counts are in ten-thousandths, as in unit_years.sql.
WITH past AS (
    SELECT
        dimension, name,
        {
            years: list(year ORDER BY year),
            expected: list(round(expected_adjusted * 1e4)::BIGINT ORDER BY year),
            observed: list(observed ORDER BY year)
        } AS past
    FROM group_years
    SEMI JOIN listed_groups USING (dimension, name)
    WHERE report_year = getvariable('year')
    GROUP BY ALL
),

coming AS (
    SELECT dimension, name, list([year, round(expected, 3), low, high] ORDER BY year) AS coming
    FROM forecast_totals
    SEMI JOIN listed_groups USING (dimension, name)
    WHERE report_year = getvariable('year') AND year IS NOT NULL
    GROUP BY ALL
)

SELECT dimension, name, past, coming
FROM past
FULL JOIN coming USING (dimension, name)
ORDER BY dimension, name
