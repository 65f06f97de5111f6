-- One row per unit with hours by the end of the year `as_of`: its record as it stood then.
CREATE OR REPLACE TEMP TABLE unit_records AS
WITH current AS (
    SELECT unit_key, t_to AS record_to, known_hours_to AS known_hours, unknown_years_to AS unknown_years
    FROM memory.unit_years
    WHERE recorded AND year = getvariable('as_of')
),

-- Most units have a row for that very year, and only the rest need a search for their last.
latest AS (
    FROM current
    UNION ALL
    SELECT unit_key, max(t_to), max(known_hours_to), max(unknown_years_to)
    FROM memory.unit_years
    SEMI JOIN (FROM unit_spans ANTI JOIN current USING (unit_key) WHERE span_from < getvariable('as_of')) USING (unit_key)
    WHERE recorded AND year < getvariable('as_of')
    GROUP BY unit_key
),

measured AS (
    SELECT *, round(record_to - span_from - unknown_years, 9) AS known_years
    FROM latest
    JOIN unit_spans USING (unit_key)
),

fleet AS (
    SELECT sum(exact(known_hours)) / nullif(sum(exact(known_years)), 0) AS mean_year FROM measured
)

SELECT
    measured.* EXCLUDE (unit_id),
    -- A few days' record can imply more hours than a year has.
    least(coalesce(known_hours / nullif(known_years, 0), fleet.mean_year, 0), 9000) AS mean_hours,
    if(getvariable('estimate_missing'), mean_hours, 0) AS fill_hours,
    known_hours + fill_hours * unknown_years AS total_hours
FROM measured, fleet;
