-- The new rows that are to blame for `faults`, each as a problem. A fault with no such row is an error.
CREATE OR REPLACE TEMP TABLE withdrawn AS
WITH in_new_rows AS (
    FROM faults AS f
    SEMI JOIN offers AS o
        ON (o.table_name, o.unit_id, o.period) = (f.table_name, f.unit_id, f.period)
        AND (o.source_file, o.source_sheet, o.source_row) IS NOT DISTINCT FROM (f.file, f.sheet, f.row_number)
),

-- Hours worked out from meter readings are no new rows either.
in_other_rows AS (
    FROM faults
    ANTI JOIN in_new_rows USING (unit_id)
    QUALIFY row_number() OVER (PARTITION BY unit_id ORDER BY period, message) = 1
),

suspects AS (
    SELECT o.*, f.message
    FROM in_other_rows AS f
    JOIN offers AS o USING (unit_id)
    WHERE CASE f.table_name
        -- A reading is checked against the one before it.
        WHEN 'meter_readings' THEN o.table_name = 'meter_readings' AND o.period < f.period
        -- The readings, within the unit's dates, decide which years have hours from the meter.
        WHEN 'hours' THEN o.table_name IN ('meter_readings', 'units')
        -- A unit needs no area until it has hours.
        WHEN 'units' THEN o.table_name IN ('hours', 'meter_readings') AND unit_id NOT IN (SELECT unit_id FROM old_hours)
    END
    QUALIFY rank() OVER (
        PARTITION BY unit_id ORDER BY o.table_name, if(f.table_name = 'meter_readings', o.period, 0) DESC
    ) = 1
)

FROM in_new_rows
UNION ALL BY NAME
SELECT
    table_name, unit_id, period, source_file AS file, source_sheet AS sheet, source_row AS row_number,
    'bad row' AS severity, 'clash with stored history' AS kind, 'unit_id' AS column_name, unit_id AS value,
    'This row does not fit what an earlier run loaded. ' || message AS message,
    'Correct this row, or correct or remove the stored one in the same append.' AS remedy
FROM suspects
UNION ALL BY NAME
SELECT * REPLACE (
    'error' AS severity,
    'An earlier run loaded this row. ' || message AS message,
    remedy || ' Append the corrected row, or give the settings of that run.' AS remedy
)
FROM in_other_rows
ANTI JOIN suspects USING (unit_id)
ORDER BY file, sheet, row_number, period;
