-- Under --append, new rows of hours that would put less in the place of stored figures. `checked` has only new rows.
WITH replaced AS (
    SELECT n.rid, sum(o.hours) AS stored, bool_or(o.month IS NULL) AS stored_as_year
    FROM checked AS n
    JOIN old_hours AS o ON o.unit_id = n.unit_id AND o.year = n.year AND coalesce(o.month = n.month, true)
    ANTI JOIN removed_hours AS r
        ON r.unit_id = o.unit_id AND r.year = o.year AND (r.month IS NULL OR r.month = o.month)
    WHERE o.hours IS NOT NULL AND o.from_meter IS NULL
    GROUP BY n.rid
),

compared AS (
    SELECT
        *,
        if(year(commissioned) = year, month(commissioned), 1) AS first_month,
        if(year(retired) = year, month(retired), 12) AS last_month,
        count(hours) FILTER (month BETWEEN first_month AND last_month) OVER its_year AS months,
        coalesce(sum(hours) OVER its_year, 0) AS total,
        d.file IS NOT NULL AS year_from_date
    FROM checked
    JOIN replaced USING (rid)
    LEFT JOIN (SELECT unit_id, commissioned, retired FROM units) USING (unit_id)
    LEFT JOIN dated_files AS d ON d.file = source_file AND d.sheet IS NOT DISTINCT FROM source_sheet
    WINDOW its_year AS (PARTITION BY unit_id, year)
),

judged AS (
    SELECT
        *,
        CASE
            -- Months can stand for a year if they are all there, or if several add up to as much.
            WHEN month IS NOT NULL AND stored_as_year
                THEN if(months > last_month - first_month OR (months > 1 AND total > stored - 1), NULL, 'part')
            WHEN hours IS NULL THEN 'blank'
            -- Two figures that each fit in a month, from files that give a date, are likely to be two months'.
            WHEN month IS NULL AND year_from_date AND hours <> stored AND greatest(hours, stored) <= 744 THEN 'part'
            WHEN hours < stored / 2 THEN if(month IS NULL AND year_from_date, 'part', 'cut')
        END AS fault
    FROM compared
)

SELECT
    rid, 'bad row', 'part of a year in place of the whole', 'hours', figure(hours),
    format('Unit {} has {:,.0f} hours stored for {}, which {:,.0f} for part of it would replace.', unit_id, stored, year, total),
    'Give the whole year''s figure under a year column, or all its months. To drop the stored figure, add a row for the year with remove = yes.',
    true
FROM judged
WHERE fault = 'part'
UNION ALL
SELECT
    rid, 'bad row', 'blank in place of stored hours', 'hours', NULL,
    format('Unit {} has {:,.0f} hours stored for {}, which this blank would replace.', unit_id, stored, row_key),
    'Fill it in, or leave the row out. To drop the stored figure, set remove to yes.', true
FROM judged
WHERE fault = 'blank'
UNION ALL
SELECT
    rid, 'warning', 'stored hours cut', 'hours', figure(hours),
    format('Unit {} had {:,.0f} hours for {}. This figure replaces them, and is not added.', unit_id, stored, row_key),
    'If that is not meant, append the right figure.', false
FROM judged
WHERE fault = 'cut'
