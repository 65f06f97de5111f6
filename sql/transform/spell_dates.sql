-- One row per spell: a unit's life cut at each full rewind and move, with what held during it.
CREATE OR REPLACE TEMP TABLE spell_dates AS
WITH events AS (
    SELECT unit_id, NULL::DATE AS date, plant, utility, insulation, cooling, area_m2 FROM units
    UNION ALL BY NAME
    SELECT unit_id, date, date AS rewound, contractor, insulation, cooling, area_m2
    FROM rewinds
    WHERE scope = 'full'
    UNION ALL BY NAME
    SELECT unit_id, date, plant, utility FROM moves
),

days AS (
    SELECT unit_key, date, max(COLUMNS(* EXCLUDE (unit_id, unit_key, date)))
    FROM events
    JOIN (SELECT unit_id, unit_key FROM unit_spans) USING (unit_id)
    WHERE date IS NULL OR year(date) <= getvariable('year')
    GROUP BY unit_key, date
),

carried AS (
    SELECT
        unit_key,
        date AS started,
        lead(date) OVER life AS ended,
        (1 + count(rewound) OVER life)::INTEGER AS winding,
        last_value(rewound IGNORE NULLS) OVER life AS rewound,
        -- A rewind by an unnamed contractor must not inherit the one before.
        nullif(last_value(if(days.rewound IS NULL, NULL, coalesce(contractor, '')) IGNORE NULLS) OVER life, '')
            AS contractor,
        last_value(COLUMNS(['plant', 'utility', 'insulation', 'cooling', 'area_m2']) IGNORE NULLS) OVER life
    FROM days
    WINDOW life AS (PARTITION BY unit_key ORDER BY date NULLS FIRST ROWS UNBOUNDED PRECEDING)
)

SELECT
    (row_number() OVER (ORDER BY unit_key, winding, started NULLS FIRST) - 1)::INTEGER AS spell_id,
    carried.*,
    unit_id, type, manufacturer, kind, voltage_kv,
    coalesce(rewound, commissioned) AS wound,
    coalesce(year_time(started), '-inf') AS t_started,
    coalesce(year_time(ended), 'inf') AS t_ended,
    year_time(rewound) AS t_rewound
FROM carried
JOIN (SELECT unit_id, unit_key FROM unit_spans) USING (unit_key)
JOIN (SELECT unit_id, type, manufacturer, kind, voltage_kv, commissioned FROM units) USING (unit_id);
