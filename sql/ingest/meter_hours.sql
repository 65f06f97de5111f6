-- Spreads the hours between each two readings evenly over the days between them.
CREATE OR REPLACE TEMP TABLE meter_spans AS
WITH given AS (
    SELECT unit_id, if(dayofyear(date) = 1, date, date + 1) AS day, total_hours, (source_file, source_sheet, source_row) AS source
    FROM meter_readings
),

-- A unit first read in the year of its commissioning started from zero then.
readings AS (
    SELECT unit_id, day, max(total_hours) AS total_hours, max(source) AS source FROM given GROUP BY unit_id, day
    UNION ALL
    SELECT unit_id, commissioned, 0, NULL
    FROM (SELECT unit_id, min(day) AS day, min(total_hours) AS total_hours FROM given GROUP BY unit_id)
    JOIN (SELECT unit_id, commissioned, hours_before FROM units) USING (unit_id)
    WHERE year(commissioned) = year(day - 1) AND commissioned < day AND hours_before IS NULL
        AND total_hours BETWEEN 1 AND 24 * (day - commissioned)
),

spans AS (
    SELECT
        unit_id, source, lag(day) OVER life AS day_from, day AS day_to, lag(total_hours) OVER life AS total_from,
        total_hours - total_from AS hours
    FROM readings
    WINDOW life AS (PARTITION BY unit_id ORDER BY day)
)

SELECT
    spans.* REPLACE (
        if(commissioned < day_to, greatest(day_from, commissioned), day_from) AS day_from,
        if(retired >= day_from, least(day_to, retired + 1), day_to) AS day_to
    ),
    commissioned, retired
FROM spans
JOIN (SELECT unit_id, commissioned, retired FROM units) USING (unit_id)
WHERE spans.day_from IS NOT NULL AND (hours > 0 OR (coalesce(commissioned < day_to, true) AND coalesce(retired >= spans.day_from, true)));

-- A year that the readings cover only in part is given by its months.
INSERT INTO hours (unit_id, year, month, hours, from_meter, source_file, source_sheet, source_row)
WITH years AS (
    SELECT
        *,
        first_day <= greatest(make_date(year, 1, 1), commissioned) + 1
        AND last_day >= least(make_date(year + 1, 1, 1), retired + 1) - 1 AS whole
    FROM (
        SELECT *, unnest(range(year(first_day), year(last_day - 1) + 1)) AS year
        FROM (SELECT unit_id, commissioned, retired, min(day_from) AS first_day, max(day_to) AS last_day FROM meter_spans GROUP BY ALL)
    )
),

periods AS (
    SELECT
        unit_id, year, month,
        make_date(year, coalesce(month, 1), 1) AS starts,
        last_day(make_date(year, coalesce(month, 12), 1)) + 1 AS ends
    FROM (SELECT *, unnest(if(whole, [NULL], range(1, 13))) AS month FROM years)
)

SELECT
    unit_id, year, month,
    round(sum(hours * (least(day_to, ends) - greatest(day_from, starts)) / (day_to - day_from)), 7),
    true,
    unnest(arg_max(source, day_to))
FROM periods
JOIN meter_spans USING (unit_id)
WHERE day_from < ends AND day_to > starts
GROUP BY unit_id, year, month
ORDER BY unit_id, year, month;

-- The first reading is the winding's age, unless the unit was rewound before it.
UPDATE units AS u SET hours_before = m.total, assumed = concat_ws(', ', assumed, 'hours_before')
FROM (SELECT unit_id, min(total_from) AS total, min(day_from) AS day FROM meter_spans GROUP BY unit_id) AS m
WHERE m.unit_id = u.unit_id AND u.hours_before IS NULL AND (m.total > 0 OR u.commissioned >= m.day)
    AND NOT EXISTS (FROM rewinds AS r WHERE r.unit_id = u.unit_id AND r.scope = 'full' AND r.date < m.day)
    AND NOT EXISTS (FROM hours AS h WHERE h.unit_id = u.unit_id AND h.from_meter IS NULL AND h.year < year(m.day));
