-- One row per spell begun by the end of the year `as_of`: its winding's ages, from unit_records.
CREATE OR REPLACE TEMP TABLE spell_ages AS
WITH timed AS (
    SELECT
        s.spell_id, s.unit_key, s.t_rewound,
        r.span_from, r.record_to, r.fill_hours, r.total_hours,
        least(s.t_ended, r.record_to) AS t_to,
        least(greatest(s.t_started, r.watch_from), t_to) AS t_from,
        least(greatest(t_from, getvariable('as_of') + 1 - getvariable('recent_years')), t_to) AS t_recent,
        -- Planning takes a unit's pace from its last five years on record.
        greatest(r.record_to - 5, r.span_from) AS t_pace,
        s.t_ended >= getvariable('as_of') + 1 AND coalesce(r.t_retired > getvariable('as_of') + 1, true) AS working,
        CASE
            WHEN s.t_rewound >= r.span_from THEN 0
            WHEN r.hours_before IS NOT NULL THEN r.hours_before
            ELSE r.mean_hours * greatest(r.span_from - coalesce(s.t_rewound, r.t_commissioned), 0)
        END AS hours_before
    FROM spell_dates AS s
    JOIN unit_records AS r USING (unit_key)
    WHERE s.t_started < getvariable('as_of') + 1
),

-- The meter reads 0 where the record starts and its total where it ends. Only times between need a look-up.
marks AS (
    SELECT spell_id, unit_key, fill_hours, mark, t, floor(t)::INTEGER AS year
    FROM timed
    UNPIVOT (t FOR mark IN (t_rewound, t_from, t_recent, t_to, t_pace))
    WHERE t > span_from AND t < record_to
),

readings AS (
    SELECT
        spell_id,
        max(if(mark = 't_rewound', reading, NULL)) AS at_rewound,
        max(if(mark = 't_from', reading, NULL)) AS at_from,
        max(if(mark = 't_recent', reading, NULL)) AS at_recent,
        max(if(mark = 't_to', reading, NULL)) AS at_to,
        max(if(mark = 't_pace', reading, NULL)) AS at_pace
    FROM (SELECT spell_id, mark, meter(y, t, fill_hours) AS reading FROM marks JOIN memory.unit_years AS y USING (unit_key, year))
    GROUP BY spell_id
)

SELECT
    spell_id, unit_key, fill_hours, hours_before, t_from, t_recent, t_to, working,
    -- The meter reading at which the winding was new.
    coalesce(at_rewound, if(t_rewound >= record_to, total_hours, 0)) - hours_before AS origin,
    coalesce(at_from, if(t_from >= record_to, total_hours, 0)) - origin AS age_from,
    coalesce(at_recent, if(t_recent >= record_to, total_hours, 0)) - origin AS age_recent,
    coalesce(at_to, if(t_to >= record_to, total_hours, 0)) - origin AS age_to,
    (total_hours - coalesce(at_pace, 0)) / (record_to - t_pace) AS annual_hours
FROM timed
LEFT JOIN readings USING (spell_id);
