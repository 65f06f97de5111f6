-- One row per observed winding: its age when observation began, and at its first failure or the record's end.
WITH firsts AS (
    SELECT spell_id, min(age_hours) AS failed_at FROM counted_failures GROUP BY spell_id
),

windings AS (
    SELECT min(spell_id) AS spell_id, min(age_from) AS entry, max(age_to) AS age_to, min(failed_at) AS failed_at
    FROM spells
    LEFT JOIN firsts USING (spell_id)
    WHERE age_to IS NOT NULL
    GROUP BY unit_id, winding
)

-- A failure at the very start is given an hour, since no life has a length of zero.
SELECT spell_id, entry, if(failed_at IS NULL, age_to, greatest(failed_at, entry + 1)) AS time, failed_at IS NOT NULL AS failed
FROM windings
WHERE time > entry
ORDER BY spell_id
