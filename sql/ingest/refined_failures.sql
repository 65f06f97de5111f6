-- Pairs new failures with stored ones of the same cause, where one of the two has only its year or month.
-- Both then go by the exact day. A failure that the append gives again under its own key needs no partner.
DELETE FROM refinements;

INSERT INTO refinements
WITH stored AS (
    SELECT rowid AS rid, unit_id, date, cause, rough_date IS NOT NULL AS rough
    FROM old_failures
    ANTI JOIN (SELECT unit_id, date FROM removed_failures UNION ALL SELECT unit_id, date FROM failures) USING (unit_id, date)
),

offered AS (
    SELECT rowid AS rid, unit_id, date, cause, rough_date IS NOT NULL AS rough
    FROM failures
    ANTI JOIN old_failures USING (unit_id, date)
),

pairs AS (
    SELECT
        o.rid AS old_rid, n.rid AS new_rid,
        if(o.rough, o.date, n.date) AS rough_day, if(o.rough, n.date, o.date) AS exact_day, o.rough AS new_is_exact,
        row_number() OVER (PARTITION BY n.rid ORDER BY o.date, o.rid) AS nth_stored,
        row_number() OVER (PARTITION BY o.rid ORDER BY n.date, n.rid) AS nth_offered
    FROM stored AS o
    JOIN offered AS n USING (unit_id, cause)
    WHERE o.rough <> n.rough AND stands_for(rough_day, exact_day)
)

SELECT old_rid, new_rid, rough_day, exact_day, new_is_exact
FROM pairs
WHERE nth_stored = nth_offered
QUALIFY row_number() OVER (PARTITION BY old_rid ORDER BY new_rid) = 1
    AND row_number() OVER (PARTITION BY new_rid ORDER BY old_rid) = 1;

UPDATE failures AS n SET date = r.exact, rough_date = NULL FROM refinements AS r WHERE r.new_rid = n.rowid;
