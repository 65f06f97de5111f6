-- Where rows say when they were reported, a later report outranks an earlier one.

-- One row per outage, as its latest report has it.
CREATE OR REPLACE TEMP TABLE latest_reports AS
WITH listed AS (
    SELECT
        *,
        dense_rank() OVER (PARTITION BY unit_id, lane, started, event_id ORDER BY reported DESC NULLS LAST) = 1 AS is_latest,
        min(reported) OVER outage AS first_reported,
        count(DISTINCT reported::DATE) OVER outage AS days_listed,
        -- Of the reports that give this same end.
        min(reported) OVER same_end AS end_first_given,
        min(reported) FILTER (reported > ended + INTERVAL 1 DAY) OVER same_end AS first_overdue
    FROM notices
    WINDOW outage AS (PARTITION BY unit_id, lane, started, event_id), same_end AS (PARTITION BY unit_id, lane, started, event_id, ended)
)

SELECT
    *,
    -- A report that has no time of day covers its whole day.
    if(reported = reported::DATE, reported + INTERVAL 1 DAY, reported) AS covers,
    ended IS NULL OR only_expected OR ended > covers AS unsettled
FROM listed
WHERE is_latest;

-- The earlier reports keep their words, and say no more of the end.
UPDATE notices SET ended = NULL, open = false WHERE rid NOT IN (SELECT rid FROM latest_reports);
DELETE FROM latest_reports WHERE reported IS NULL;

-- An estimate that has passed, of a unit that is still listed. Not so in a log that goes on listing what has ended.
UPDATE latest_reports SET ended = NULL, open = true, unsettled = true
WHERE reported > ended + INTERVAL 1 DAY AND (
    (only_expected AND days_listed > 1)
    OR (
        event_id IS NULL AND end_first_given < ended AND first_overdue < ended + INTERVAL 8 DAY
        AND NOT EXISTS (FROM latest_reports WHERE end_first_given >= ended AND first_overdue > end_first_given AND NOT only_expected)
    )
);

-- In a series of reports that each list all that is out, a unit that drops from the list is back.
CREATE OR REPLACE TEMP TABLE report_days AS
SELECT day, row_number() OVER (ORDER BY day) AS nth, lead(day) OVER (ORDER BY day) AS next_day
FROM (SELECT DISTINCT reported::DATE AS day FROM notices WHERE reported IS NOT NULL);

UPDATE latest_reports AS r
SET
    ended = CASE
        WHEN r.ended IS NOT NULL THEN greatest(least(r.ended, d.next_day), r.started)
        WHEN (r.unit_id, r.lane, d.next_day) IN (SELECT (unit_id, lane, first_reported::DATE) FROM latest_reports)
            THEN greatest(d.next_day, r.started)
        ELSE greatest(r.covers, r.started)
    END,
    open = false
FROM report_days AS d
WHERE d.day = r.reported::DATE AND d.next_day IS NOT NULL AND r.unsettled AND r.revision IS NULL AND r.started <= r.covers AND (
    SELECT sum(days_listed) >= 0.9 * sum(last.nth - first.nth + 1) AND 2 * count(*) >= (
        SELECT count(*) FROM latest_reports WHERE coalesce(ended, covers) > covers + INTERVAL 2 DAY OR days_listed > 1
    )
    FROM latest_reports AS l
    JOIN report_days AS first ON first.day = l.first_reported::DATE
    JOIN report_days AS last ON last.day = l.reported::DATE
    WHERE days_listed > 1
);

-- An estimate gives way to a later report of the same cause that overlaps it.
UPDATE latest_reports AS r SET started = least(r.started, n.started), ended = if(n.started > r.started, n.started, NULL), open = false
FROM (
    SELECT old.rid, min(new.started) AS started
    FROM latest_reports AS old
    JOIN latest_reports AS new ON (new.unit_id, new.lane) = (old.unit_id, old.lane) AND new.reported > old.reported
    WHERE old.unsettled AND coalesce(new.event_id = old.event_id, true)
        -- A whole log may have been stamped on one late day, which does not show that an old row went on so long.
        AND (old.ended IS NOT NULL OR old.days_listed > 1 OR old.reported < old.started + INTERVAL 31 DAY)
        AND new.started < coalesce(old.ended, old.covers + INTERVAL 1 DAY) AND old.started < coalesce(new.ended, new.covers)
    GROUP BY old.rid
) AS n
WHERE n.rid = r.rid;

UPDATE notices AS n SET started = r.started, ended = r.ended, open = r.open FROM latest_reports AS r WHERE r.rid = n.rid;

-- A later report under the same id that has other dates or another cause replaces it, unless a row goes on from it.
DELETE FROM notices AS n USING (
    FROM latest_reports AS old
    SEMI JOIN latest_reports AS new
        ON new.unit_id = old.unit_id AND new.event_id = old.event_id AND new.reported > old.reported AND is_one_event(old, new)
        AND (new.lane = old.lane OR new.started = old.started)
    ANTI JOIN latest_reports AS part
        ON (part.unit_id, part.event_id) = (old.unit_id, old.event_id) AND part.started > old.started
        AND part.started BETWEEN coalesce(old.ended, old.started) - INTERVAL 1 HOUR AND coalesce(old.ended, old.covers) + INTERVAL 1 DAY
    WHERE old.revision IS NULL
) AS replaced
WHERE (n.unit_id, n.event_id, n.lane, n.started) = (replaced.unit_id, replaced.event_id, replaced.lane, replaced.started)
    AND n.reported <= replaced.reported;

-- With no id, nothing shows whether a later report of another cause corrects this one or adds to it.
UPDATE notices AS n SET doubt = coalesce(n.doubt, 'recoded')
FROM latest_reports AS old, latest_reports AS new
WHERE (old.unit_id, old.lane, old.started) = (n.unit_id, n.lane, n.started) AND old.grade IS NOT NULL AND old.event_id IS NULL
    AND (new.unit_id, new.started) = (old.unit_id, old.started) AND new.lane <> old.lane AND new.first_reported > old.reported;
