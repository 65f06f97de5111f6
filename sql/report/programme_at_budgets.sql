-- One row per unit whose rewind moves at 70 % or 130 % of the budget. The caller fills in the braces.
WITH rewinds AS (
    SELECT percent, unit_id, year FROM programme_alternatives WHERE report_year = {year}
    UNION ALL
    SELECT 100, unit_id, year FROM programme SEMI JOIN programme_budgets USING (report_year) WHERE report_year = {year}
)

SELECT
    unit_id,
    min(year) AS first_year,
    coalesce((min(year) FILTER (percent = 70))::VARCHAR, 'left out') AS at_70,
    coalesce((min(year) FILTER (percent = 100))::VARCHAR, 'left out') AS at_100,
    coalesce((min(year) FILTER (percent = 130))::VARCHAR, 'left out') AS at_130
FROM rewinds
GROUP BY unit_id
HAVING at_70 <> at_100 OR at_130 <> at_100
