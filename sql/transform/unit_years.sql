-- One row per unit and year of its span. Known hours and the unknown part of the year are kept apart, with
-- their running totals, so that an estimate for the unknown part can use the mean year as of any date.
CREATE OR REPLACE TABLE memory.unit_years AS
WITH in_service AS NOT MATERIALIZED (
    SELECT
        unit_key, year, month, span_from, span_to,
        exact(coalesce(hours, 0)) AS hours,
        if(hours IS NULL, 0, greatest(least(t_to, span_to) - greatest(t_from, span_from), 0)) AS known
    FROM hour_rows
    JOIN unit_spans USING (unit_id)
),

absent AS (
    SELECT unit_key, year, span_from, span_to
    FROM (
        SELECT *, unnest(range(floor(span_from)::INTEGER, ceil(span_to)::INTEGER))::INTEGER AS year
        FROM unit_spans
        WHERE may_have_gaps
    )
    ANTI JOIN hours USING (unit_id, year)
),

years AS (
    SELECT * EXCLUDE (month), true AS recorded FROM in_service WHERE month IS NULL
    UNION ALL BY NAME
    SELECT unit_key, year, span_from, span_to, sum(hours)::BIGINT AS hours, sum(known) AS known, true AS recorded
    FROM in_service
    WHERE month IS NOT NULL
    GROUP BY ALL
    UNION ALL BY NAME
    SELECT *, 0 AS hours, 0 AS known, false AS recorded FROM absent
),

measured AS (
    SELECT
        unit_key, year, recorded, hours,
        greatest(year, span_from) AS t_from,
        least(year + 1, span_to) AS t_to,
        exact(t_to - t_from - known) AS unknown
    FROM years
    WHERE t_to > t_from
)

SELECT
    unit_key, year, recorded, t_from, t_to,
    hours / 1e9 AS known_hours,
    unknown / 1e9 AS unknown_years,
    (sum(hours) OVER so_far)::BIGINT / 1e9 AS known_hours_to,
    (sum(unknown) OVER so_far)::BIGINT / 1e9 AS unknown_years_to
FROM measured
WINDOW so_far AS (PARTITION BY unit_key ORDER BY year ROWS UNBOUNDED PRECEDING);
