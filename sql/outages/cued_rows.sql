-- The rows whose text is worth reading. One quick pattern spares the rest.
SELECT o.rowid AS rid, description
FROM outages AS o
JOIN outage_kinds AS k ON k.event_type IS NOT DISTINCT FROM o.event_type
WHERE k.kind <> 'other' AND regexp_matches(description, getvariable('cue'), 'i')
