-- One row per row of the log. The other scripts of this folder let the latest word on each event stand.
-- A lane is one cause, doubled, and 1 more if the unit was not out of service. The stator's codes are one cause.
CREATE OR REPLACE TEMP TABLE notices AS
WITH typed AS (
    SELECT
        o.rowid AS rid, o.unit_id, o.started, o.event_id, o.reported, c.grade, c.cause, k.running, s.standing,
        k.kind AS given_kind,
        coalesce(o.ended, o.expected_end) AS given_end,
        o.ended IS NULL AND o.expected_end IS NOT NULL AS only_expected,
        o.ends_kept,
        nullif(o.revision, '') AS revision,
        -- Net and gross ratings differ, so against the register's the loss must fall well short.
        coalesce(
            o.available_mw > 0.05 * coalesce(o.capacity_mw, 0),
            nullif(o.unavailable_mw, 0) < coalesce(0.9 * o.capacity_mw, 0.6 * u.mw),
            false
        ) AS partial
    FROM outages AS o
    JOIN outage_kinds AS k ON k.event_type IS NOT DISTINCT FROM o.event_type
    LEFT JOIN outage_codes AS c USING (cause_code)
    LEFT JOIN outage_standings AS s USING (status)
    LEFT JOIN (SELECT unit_id, coalesce(rating_mw, 0.85 * rating_mva) AS mw FROM units) AS u USING (unit_id)
)

SELECT
    rid, unit_id, started, event_id, reported, revision, grade, running, standing, partial, only_expected,
    if(partial, 'other', given_kind) AS kind,
    -- Part load under another cause stays with that cause's outages, since nothing rests on it.
    coalesce(cause, 0) * 2 + (given_kind = 'other' OR (partial AND grade IS NOT NULL))::INTEGER AS lane,
    if(given_end >= started, given_end, NULL) AS ended,
    given_end IS NULL AND ends_kept IS NOT NULL AS open,
    -- A key of DOUBTS in episodes.py, and whether the end is only as far as the hours allow.
    NULL::VARCHAR AS doubt,
    false AS cut
FROM typed;

-- Whether two notices with one id are about one event. GADS numbers start again each year, and any short id may.
CREATE OR REPLACE TEMP MACRO is_one_event(a, b) AS
    length(a.event_id) > 7 OR a.started IS NULL OR b.started IS NULL OR year(a.started) = year(b.started)
    OR (a.started < b.ended AND b.started < a.ended)
    OR (abs(date_diff('day', a.started, b.started)) <= 183 AND NOT regexp_full_match(a.event_id, '\d{1,4}(/.*)?'));
