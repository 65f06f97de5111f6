-- A revision replaces the earlier ones of its event, wherever it moves the dates. With no id, an event is a start and a cause.
DELETE FROM notices WHERE standing = 'superseded';

CREATE OR REPLACE TEMP TABLE versions AS
SELECT
    rid, unit_id, started, ended, standing, revision,
    coalesce(event_id, concat(started, ' ', lane // 2)) AS event_id,
    -- 2, v2 and 2.1 go by their figures, and A and B by the alphabet. A blank is the first.
    if(
        regexp_full_match(revision, '\pL'),
        [unicode(upper(revision))::DOUBLE],
        list_transform(regexp_extract_all(coalesce(revision, ''), '\d+'), lambda figure: figure::DOUBLE)
    ) AS version,
    coalesce(upper(revision) = 'X', false) AS deletes
FROM notices
QUALIFY count(revision) OVER (PARTITION BY unit_id, coalesce(notices.event_id, concat(started, ' ', lane // 2))) > 0;

-- Rows that are cut at the ends of months are parts of one outage, each with revisions of its own.
ALTER TABLE versions ADD COLUMN goes_on BOOLEAN DEFAULT false;
UPDATE versions AS a SET goes_on = true
FROM versions AS b
WHERE (b.unit_id, b.event_id) = (a.unit_id, a.event_id) AND b.started BETWEEN a.ended AND a.ended + INTERVAL 1 DAY;

CREATE OR REPLACE TEMP MACRO is_earlier_part(a, b) AS coalesce(
    a.goes_on AND day(a.ended + INTERVAL 1 MINUTE) = 1 AND hour(a.ended + INTERVAL 1 MINUTE) = 0 AND a.ended <= b.started
    AND b.started <= date_trunc('month', b.started) + INTERVAL 1 MINUTE,
    false
);

DELETE FROM notices WHERE rid IN (
    SELECT old.rid
    FROM versions AS old
    SEMI JOIN versions AS new
        ON (new.unit_id, new.event_id) = (old.unit_id, old.event_id) AND new.version > old.version AND NOT new.deletes
        AND is_one_event(old, new) AND NOT is_earlier_part(old, new) AND NOT is_earlier_part(new, old)
    WHERE NOT old.deletes AND (old.revision IS NOT NULL OR old.standing IS DISTINCT FROM 'cancelled')
);

-- A long id is of one event in the whole log, so a later revision that names only other units may correct the unit.
UPDATE notices SET doubt = 'moved' WHERE rid IN (
    SELECT rid
    FROM versions
    WHERE length(event_id) > 7 AND rid IN (SELECT rid FROM notices WHERE event_id IS NOT NULL)
    QUALIFY max(version) OVER (PARTITION BY event_id, unit_id) < max(version) OVER (PARTITION BY event_id)
);

-- NERC's own text on revision X was not to hand, so the event is not dropped unasked.
UPDATE notices SET doubt = 'deleted' WHERE rid IN (
    SELECT one.rid
    FROM versions AS one
    SEMI JOIN versions AS x ON (x.unit_id, x.event_id) = (one.unit_id, one.event_id) AND x.deletes AND is_one_event(one, x)
);
