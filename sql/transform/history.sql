-- One row per spell: its ages and counts by the end of the year `as_of`, from spell_ages.
WITH counts AS (
    SELECT
        spell_id,
        count(*) AS observed,
        count(*) FILTER (year > getvariable('as_of') - getvariable('recent_years')) AS recent_observed
    FROM counted_failures
    JOIN spell_ages USING (spell_id)
    WHERE t <= t_to AND year <= getvariable('as_of')
    GROUP BY spell_id
)

SELECT
    coalesce(age_from, 0) AS age_from,
    coalesce(age_recent, 0) AS age_recent,
    coalesce(age_to, 0) AS age_to,
    coalesce(annual_hours, 0) AS annual_hours,
    coalesce(observed, 0) AS observed,
    coalesce(recent_observed, 0) AS recent_observed,
    coalesce(t_to > t_from OR counts.observed > 0, false) AS watched,
    coalesce(t_to > t_recent OR counts.recent_observed > 0, false) AS recent_watched,
    coalesce(working, false) AS working
FROM (SELECT spell_id FROM spell_dates)
LEFT JOIN spell_ages USING (spell_id)
LEFT JOIN counts USING (spell_id)
ORDER BY spell_id;
