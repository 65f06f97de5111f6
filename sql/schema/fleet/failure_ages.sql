-- One row per failure up to the latest run's report year, placed in its winding's life.
CREATE TABLE failure_ages (
    unit_id VARCHAR,       -- The unit.
    date DATE,             -- The day of the breakdown.
    cause VARCHAR,         -- insulation, external or test.
    spell_id INTEGER,      -- The row of spells in which it happened.
    age_hours DOUBLE,      -- The winding's age: winding_hours where given, else from the date. NULL if not watched.
    bars_replaced INTEGER, -- Bars used in the repair, where given.
    watched BOOLEAN        -- Whether the unit was under observation that day. Other failures are not counted.
);
