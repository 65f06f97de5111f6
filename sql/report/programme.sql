-- One row per rewind of the programme, with the cost of each year's delay. The caller fills in the braces.
WITH delays AS (
    SELECT
        unit_id, year - years_late AS year,
        max(extra_cost) FILTER (years_late = 2) AS late_2,
        max(extra_cost) FILTER (years_late = 3) AS late_3,
        max(extra_cost) FILTER (years_late = 4) AS late_4,
        max(extra_cost) FILTER (years_late = 5) AS late_5
    FROM programme_delays
    WHERE report_year = {year}
    GROUP BY ALL
)

SELECT *, CASE WHEN committed THEN 'committed' WHEN year_cured IS NULL THEN 'not needed after the cures' END AS remark
FROM programme
LEFT JOIN delays USING (unit_id, year)
WHERE report_year = {year}
