-- One row per episode, before any is judged. `notable` marks those that may concern the stator, or that the user names.
CREATE OR REPLACE TEMP TABLE episodes AS
WITH joined AS (
    SELECT
        unit_id, lane, episode_start AS started,
        count(*) AS rows,
        sum(seconds_back) / 3600 AS hours_back,
        max(coalesce(ended, started)) AS known_to,
        bool_or(still_open) AS still_open,
        bool_or(open) AS had_open,
        bool_or(kind <> 'other') AS was_out,
        coalesce(max(ended) FILTER (cut) = known_to, false) AS cut,
        -- A row with no end says no more than a row that covers its start, or that repeats it with an end.
        max(started) FILTER (ended IS NULL) AS last_unended,
        max(ended) AS last_end,
        max(started) FILTER (ended IS NOT NULL) AS last_ended_start,
        bool_or(grade IS NOT NULL OR rid IN (SELECT rid FROM telling_rows)) AS telling
    FROM outage_rows
    GROUP BY unit_id, lane, episode_start
),

timed AS (
    SELECT
        joined.*,
        last_unended IS NULL
            OR coalesce(last_ended_start >= last_unended OR last_end > last_unended + INTERVAL 1 HOUR, false) AS has_end,
        if(has_end, known_to > getvariable('latest'), still_open) AS unfinished,
        least(getvariable('as_of'), u.retired + INTERVAL 1 DAY) AS records_end,
        if(unfinished, greatest(records_end, started), known_to) AS lasted_to,
        u.unit_id IS NOT NULL AS registered,
        u.commissioned, u.retired
    FROM joined
    LEFT JOIN (SELECT unit_id, commissioned, retired FROM units) AS u USING (unit_id)
)

SELECT
    unit_id, lane, started, rows, hours_back, registered, commissioned, retired, telling, was_out,
    had_open AND NOT has_end AS open,
    if(has_end AND NOT unfinished AND NOT cut, known_to, NULL) AS ended,
    unfinished AND records_end = getvariable('as_of') AS ongoing,
    if(has_end OR unfinished OR lasted_to > started, (epoch(lasted_to) - epoch(started)) / 3600, NULL) AS hours,
    telling OR (unit_id, started::DATE) IN (
        SELECT unit_id, date FROM decisions UNION ALL SELECT unit_id, date FROM failures
    ) AS notable
FROM timed;
