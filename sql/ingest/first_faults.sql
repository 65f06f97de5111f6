-- For each stored unit, the rows condemned by the first check that condemned any. Later ones may only follow from them.
CREATE OR REPLACE TEMP TABLE faults AS
FROM condemned
SEMI JOIN old_units USING (unit_id)
QUALIFY step = min(step) OVER (PARTITION BY unit_id);
