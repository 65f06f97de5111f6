-- Keeps what only this run's files can tell, for the runs that append to them.
UPDATE outages AS o SET ends_kept = true
FROM input_headers AS h
WHERE o.ended IS NULL AND h.field = 'ended' AND h.file = o.source_file AND h.sheet IS NOT DISTINCT FROM o.source_sheet;

UPDATE failures AS f SET rough_date = true
FROM rough_dates AS r
WHERE r.source_file = f.source_file AND r.source_sheet IS NOT DISTINCT FROM f.source_sheet AND r.source_row = f.source_row;
