-- One row per event in the life of a listed unit, up to the report year. Those with a mark are on timelines.
SELECT place, date, what, e.age_hours, bars, mark
FROM (
    SELECT unit_id, commissioned AS date, 0 AS turn, 'Commissioned' || coalesce(' at ' || plant, '') AS what FROM units
    UNION ALL BY NAME
    SELECT
        unit_id, date, 1 AS turn, cause AS what, age_hours, bars_replaced AS bars,
        if(cause = 'insulation' AND watched, 'failure', NULL) AS mark
    FROM failure_ages
    UNION ALL BY NAME
    SELECT
        unit_id, date, 2 AS turn, scope AS mark,
        concat_ws(', ', if(scope = 'full', 'Full rewind', 'Partial rewind'), reason, 'by ' || contractor, 'with ' || insulation) AS what
    FROM rewinds
    UNION ALL BY NAME
    SELECT unit_id, date, 1 AS turn, 'Outage that awaits a decision, and is not counted. ' || why AS what, 'waiting' AS mark
    FROM outage_episodes
    WHERE status = 'review'
    UNION ALL BY NAME
    SELECT unit_id, date, 3 AS turn, 'Moved to ' || plant AS what FROM moves
    UNION ALL BY NAME
    SELECT unit_id, retired AS date, 4 AS turn, 'Retired' AS what FROM units
) AS e
JOIN listed_units USING (unit_id)
WHERE year(date) <= getvariable('year')
ORDER BY place, date, turn, what, e.age_hours
