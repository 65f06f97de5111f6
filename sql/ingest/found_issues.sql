-- The problems of the latest check, each at its place in the user's files.
SELECT
    f.severity, f.kind, c.source_file AS file, c.source_sheet AS sheet, c.source_row AS row_number,
    coalesce(h.header, f.column_name) AS column_name, f.value, f.message, f.remedy,
    c.table_name, c.unit_id, c.period, f.remove
FROM found AS f
JOIN checked AS c USING (rid)
LEFT JOIN (SELECT file, sheet, field, min(header) AS header FROM input_headers GROUP BY ALL) AS h
    ON h.file = c.source_file AND h.sheet IS NOT DISTINCT FROM c.source_sheet AND h.field = f.column_name
ORDER BY ALL
