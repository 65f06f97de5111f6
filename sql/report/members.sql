-- One row per group of a dimension: its listed units, and the stays of those that were in it for only part of life.
-- A stay is a unit's place in the list, and the days on which it joined and left. The caller fills in the braces.
WITH placed AS (
    SELECT
        {group_name} AS member_of, l.place, s.started, s.ended,
        count(*) OVER (PARTITION BY l.place, member_of) < count(*) OVER (PARTITION BY l.place) AS for_part
    FROM spells AS s
    JOIN listed_units AS l USING (unit_id)
    JOIN units AS u USING (unit_id)
)

SELECT
    member_of,
    list(DISTINCT place ORDER BY place),
    list((place, started, ended) ORDER BY place, started NULLS FIRST) FILTER (for_part)
FROM placed
WHERE member_of IS NOT NULL
GROUP BY member_of
ORDER BY member_of
