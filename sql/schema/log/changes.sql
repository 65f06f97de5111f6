-- One row per change to history that an earlier run had loaded.
CREATE TABLE changes (
    run_id INTEGER,      -- The run that made the change.
    table_name VARCHAR,  -- The input table.
    unit_id VARCHAR,     -- The unit, or in cures the group.
    row_key VARCHAR,     -- The year, month or date of the row. NULL in units.
    change VARCHAR,      -- added, changed or removed.
    column_name VARCHAR, -- The column that changed. NULL where a whole row was added or removed.
    old_value VARCHAR,   -- The value or row before.
    new_value VARCHAR    -- The value or row after.
);
