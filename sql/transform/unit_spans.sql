-- One row per unit that has a row in hours: the span from its first row to its last, within its service life.
CREATE OR REPLACE TEMP TABLE unit_spans AS
WITH recorded AS (
    SELECT
        unit_id,
        min(t_from) AS t_first,
        max(t_to) AS t_last,
        min(if(hours > 0, t_to, NULL)) AS ran_by,
        max(if(hours > 0, t_from, NULL)) AS ran_after
    FROM hour_rows
    GROUP BY unit_id
),

dated AS (
    SELECT *, year_time(commissioned) AS t_commissioned, year_time(retired + 1) AS t_retired
    FROM (SELECT unit_id, commissioned, retired, observed_from, hours_before FROM units)
    JOIN recorded USING (unit_id)
)

SELECT
    (row_number() OVER (ORDER BY unit_id) - 1)::INTEGER AS unit_key,
    unit_id,
    t_commissioned,
    t_retired,
    hours_before,
    -- Hours on record outrank a date that contradicts them.
    if(ran_by <= t_commissioned, t_first, greatest(t_first, t_commissioned)) AS span_from,
    if(ran_after >= t_retired, t_last, least(t_last, t_retired)) AS span_to,
    greatest(span_from, year_time(observed_from), year_time(getvariable('recorded_from')::DATE)) AS watch_from
FROM dated;
