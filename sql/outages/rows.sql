-- One row per row of the log that no revision replaces, with the start of the episode that it belongs to.
-- Rows join within a lane: one unit, one cause, and either out of service or not. The stator's codes are one cause.
CREATE OR REPLACE TEMP TABLE outage_rows AS
WITH revised AS (
    SELECT rowid AS rid, unit_id, event_id, started, coalesce(ended, started) AS ended, TRY_CAST(revision AS DOUBLE) AS version
    FROM outages
    WHERE event_id IS NOT NULL AND version IS NOT NULL
),

replaced AS (
    SELECT old.rid
    FROM revised AS old
    JOIN revised AS new USING (unit_id, event_id)
    -- Event numbers start again each year, so a revision must also be about the same time.
    WHERE new.version > old.version
        AND (new.started = old.started OR (new.started < old.ended AND old.started < new.ended))
),

classed AS (
    SELECT
        o.rowid AS rid, o.unit_id, o.started, k.kind, c.grade,
        -- The cause, doubled, and 1 more if the unit was not out of service.
        coalesce(c.cause, 0) * 2 + (k.kind = 'other')::INTEGER AS lane,
        if(o.ended >= o.started, o.ended, NULL) AS ended,
        o.ended IS NULL AND o.ends_kept IS NOT NULL AS open
    FROM outages AS o
    JOIN outage_kinds AS k ON k.event_type IS NOT DISTINCT FROM o.event_type
    LEFT JOIN outage_codes AS c USING (cause_code)
    WHERE o.rowid NOT IN (FROM replaced)
),

-- An outage with no end cannot have gone on into a later year in which the unit ran.
open_rows AS (
    SELECT r.rid, make_date(min(h.year), 1, 1)::TIMESTAMP AS ran_again
    FROM classed AS r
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
    FROM classed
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
    rid, unit_id, lane, started, ended, kind, grade,
    max(if(joined, NULL, started)) OVER (PARTITION BY unit_id, lane ORDER BY started) AS episode_start,
    -- A gap of a minute at the end of a month is no return to service.
    if(joined AND NOT bridged AND gap > 3600, gap, 0) AS seconds_back,
    open AND last_in_lane AND ran_again IS NULL AS still_open
FROM linked;
