-- Only where settings make missing hours an error. Setting the row aside would not supply them.
WITH steps AS (
    SELECT
        *,
        year * 12 + coalesce(month, 1) AS first_month,
        lag(year * 12 + coalesce(month, 12)) OVER life AS month_before,
        lag(row_key) OVER life AS key_before
    FROM checked
    WINDOW life AS (PARTITION BY unit_id ORDER BY period)
)

SELECT
    rid, 'error', 'missing hours', 'hours', NULL,
    if(
        hours IS NULL,
        format('Unit {}''s hours for {} are blank.', unit_id, row_key),
        format('Unit {} has no hours from {} until {}.', unit_id, month_before // 12, row_key)
    ),
    'Enter them, or 0 for an idle year, or set missing = "estimate" or "zero" under [hours] in the settings.', false
FROM steps
JOIN (SELECT unit_id, commissioned, retired FROM units) USING (unit_id)
WHERE (hours IS NULL OR first_month > month_before + 1)
    AND coalesce(year >= year(commissioned), true)
    AND coalesce(if(hours IS NULL, year, month_before // 12) <= year(retired), true)
