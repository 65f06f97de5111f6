-- Adds to data_issues what the exposure assumes or leaves out.
INSERT INTO data_issues BY NAME
WITH unknown_hours AS (
    SELECT
        'note' AS severity,
        'missing hours' AS kind,
        source_file AS file, source_sheet AS sheet, source_row AS row_number,
        'hours' AS column_name,
        unit_id AS value,
        format('Unit {} has no hours for {}. ', unit_id, years) || CASE
            WHEN NOT getvariable('estimate_missing') THEN 'They are taken as zero.'
            ELSE format(
                'They are estimated from the {} mean year, {:.0f} hours.',
                if(own_mean, 'unit''s', 'fleet''s'), mean_hours
            )
        END AS message,
        'Enter the hours, or 0 where the unit stood idle.' AS remedy
    FROM (
        SELECT unit_key, own_mean, mean_hours, string_agg(if(partly, 'part of ', '') || year, ', ' ORDER BY year) AS years
        FROM unknown_years
        GROUP BY unit_key, own_mean, mean_hours
    )
    JOIN (SELECT unit_key, unit_id FROM unit_spans) USING (unit_key)
    JOIN (
        SELECT unit_id, unnest(min(struct_pack(source_file, source_sheet, source_row)))
        FROM hours
        SEMI JOIN (FROM unit_spans SEMI JOIN unknown_years USING (unit_key)) USING (unit_id)
        GROUP BY unit_id
    ) USING (unit_id)
),

hours_before AS (
    SELECT
        'note' AS severity,
        'hours before the record' AS kind,
        u.source_file AS file, u.source_sheet AS sheet, u.source_row AS row_number,
        'hours_before' AS column_name,
        u.unit_id AS value,
        format(
            'Unit {}''s winding dates from {}, before its first row in hours. Its age by then is estimated at {:.0f} hours.',
            u.unit_id, s.wound, a.hours_before
        ) AS message,
        'Give hours_before, or the earlier years'' hours.' AS remedy
    FROM spell_ages AS a
    JOIN spell_dates AS s USING (spell_id)
    JOIN unit_spans AS r ON r.unit_key = s.unit_key
    JOIN units AS u ON u.unit_id = s.unit_id
    WHERE r.hours_before IS NULL AND a.hours_before > 0 AND s.t_started < r.span_from AND s.t_ended > r.span_from
),

unused_columns AS (
    SELECT file, sheet, string_agg('''' || header || '''', ', ' ORDER BY position) AS headers
    FROM (FROM input_columns WHERE table_name = 'units' QUALIFY run_id = max(run_id) OVER (PARTITION BY file, sheet))
    WHERE taken_as IS NULL AND sample IS NOT NULL
    GROUP BY file, sheet
),

aged_from_zero AS (
    SELECT
        'warning' AS severity,
        'aged from zero' AS kind,
        u.source_file AS file, u.source_sheet AS sheet, u.source_row AS row_number,
        'commissioned' AS column_name,
        u.unit_id AS value,
        format(
            'Unit {} has no commissioning date, so its winding is taken as new in {}.',
            u.unit_id, floor(r.span_from)::INTEGER
        ) AS message,
        'Give commissioned or hours_before.' || coalesce(
            ' If one of these unused columns holds it, name it under [columns.units] in the settings: ' || headers || '.', ''
        ) AS remedy
    FROM spell_dates AS s
    JOIN unit_spans AS r USING (unit_key)
    JOIN units AS u ON u.unit_id = s.unit_id
    LEFT JOIN unused_columns AS c ON c.file = u.source_file AND c.sheet IS NOT DISTINCT FROM u.source_sheet
    WHERE r.hours_before IS NULL AND s.wound IS NULL AND s.t_started < r.span_from AND s.t_ended > r.span_from
),

unwatched AS (
    SELECT
        'warning' AS severity,
        'failure outside observation' AS kind,
        source_file AS file, source_sheet AS sheet, source_row AS row_number,
        'date' AS column_name,
        date::VARCHAR AS value,
        format('Unit {} was not under observation on {}, so this failure is not counted.', unit_id, date) AS message,
        'To count it, give the unit''s hours for that time, and check observed_from.' AS remedy
    FROM failures
    SEMI JOIN (FROM failure_ages WHERE NOT watched) USING (unit_id, date)
),

contradicted_ages AS (
    SELECT
        'warning' AS severity,
        'winding hours that do not fit' AS kind,
        source_file AS file, source_sheet AS sheet, source_row AS row_number,
        'winding_hours' AS column_name,
        format('{:.0f}', winding_hours) AS value,
        format(
            'By the hours table, this winding of unit {} was observed from {:.0f} to {:.0f} hours. The nearer of those is used.',
            unit_id, age_from, age_to
        ) AS message,
        'Check winding_hours, and the unit''s hours_before and rewinds.' AS remedy
    FROM failures
    JOIN (SELECT DISTINCT unit_id, date, spell_id FROM failure_ages WHERE watched) USING (unit_id, date)
    JOIN spell_ages USING (spell_id)
    -- Spreading a year's hours evenly can be out by most of a year.
    WHERE winding_hours NOT BETWEEN age_from - 9000 AND age_to + 9000
),

partial_changes AS (
    SELECT
        'warning' AS severity,
        'change in a partial rewind' AS kind,
        source_file AS file, source_sheet AS sheet, source_row AS row_number,
        'scope' AS column_name,
        scope AS value,
        format(
            'A partial rewind leaves the winding as it was, so unit {} keeps its insulation, cooling and area.', r.unit_id
        ) AS message,
        'If the whole winding was replaced, set scope to full.' AS remedy
    FROM rewinds AS r
    JOIN spell_dates AS s
        ON s.unit_id = r.unit_id AND year_time(r.date) >= s.t_started AND year_time(r.date) < s.t_ended
    WHERE scope = 'partial' AND year(r.date) <= getvariable('year')
        AND (r.insulation <> s.insulation OR r.cooling <> s.cooling OR r.area_m2 <> s.area_m2)
)

SELECT getvariable('year') AS report_year, *
FROM (
    FROM unknown_hours UNION ALL FROM hours_before UNION ALL FROM aged_from_zero
    UNION ALL FROM unwatched UNION ALL FROM contradicted_ages UNION ALL FROM partial_changes
)
ORDER BY kind, file, sheet, row_number, message;
