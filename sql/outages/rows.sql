-- One row per notice that stands, with the start of the episode that it belongs to. Rows join within one unit and lane.
CREATE OR REPLACE TEMP TABLE outage_rows AS
-- An outage with no end cannot have gone on into a later year in which the unit ran.
WITH open_rows AS (
    SELECT r.rid, make_date(min(h.year), 1, 1)::TIMESTAMP AS ran_again
    FROM notices AS r
    JOIN hours AS h ON h.unit_id = r.unit_id AND h.year > year(r.started) AND h.hours > 0
    WHERE r.open
    GROUP BY r.rid
),

neighboured AS (
    SELECT
        *,
        max(coalesce(ended, started)) OVER (lane ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS earlier_end,
        lag(open) OVER lane AS after_open,
        lag(started) OVER lane AS last_start,
        lag(ran_again) OVER lane AS last_ran_again,
        lead(started) OVER lane IS NULL AS last_in_lane
    FROM (SELECT rid, unit_id, lane, started, ended, open, kind, grade, partial, doubt, cut FROM notices)
    LEFT JOIN open_rows USING (rid)
    WINDOW lane AS (PARTITION BY unit_id, lane ORDER BY started, ended NULLS FIRST, open, kind)
),

linked AS (
    SELECT
        *,
        date_diff('second', earlier_end, started) AS gap,
        -- A row with no end goes on into the next, unless that is a fresh breakdown much later.
        coalesce(
            after_open AND earlier_end <= last_start + getvariable('join_time')
            AND (last_ran_again IS NULL OR started <= last_ran_again + getvariable('join_time'))
            AND (kind = 'planned' OR day(started) = 1 OR started <= last_start + INTERVAL 31 DAY),
            false
        ) AS bridged,
        bridged OR coalesce(started <= earlier_end + getvariable('join_time'), false) AS joined
    FROM neighboured
)

SELECT
    rid, unit_id, lane, started, ended, open, kind, grade, partial, doubt, cut,
    max(if(joined, NULL, started)) OVER (PARTITION BY unit_id, lane ORDER BY started) AS episode_start,
    -- A gap of a minute at the end of a month is no return to service.
    if(joined AND NOT bridged AND gap > 3600, gap, 0) AS seconds_back,
    open AND last_in_lane AND ran_again IS NULL AS still_open
FROM linked;
