-- The years that the log covers, and those in which units ran under observation.
SELECT log.*, ran.*
FROM (SELECT year(min(started)), year(max(started)), count(*) FROM episodes WHERE registered) AS log,
    (
        SELECT min(year), max(year)
        FROM hours
        JOIN (SELECT unit_id, observed_from FROM units) USING (unit_id)
        WHERE hours > 0 AND year >= coalesce(year(observed_from), 0)
    ) AS ran
