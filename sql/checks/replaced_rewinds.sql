-- Under --append, a file with no scope column says that each of its rewinds is full.
SELECT
    rid, 'warning', 'stored scope replaced', 'date', date::VARCHAR,
    format('Unit {}''s rewind was stored as partial. This file has no scope column, so it is now full.', unit_id),
    'If that is not meant, append the row again with its scope.', false
FROM checked AS n
SEMI JOIN (FROM old_rewinds WHERE scope = 'partial') AS stored USING (unit_id, date)
ANTI JOIN input_headers AS h ON h.field = 'scope' AND h.file = n.source_file AND h.sheet IS NOT DISTINCT FROM n.source_sheet
