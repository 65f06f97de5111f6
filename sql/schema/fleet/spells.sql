-- One row per stretch of a unit's life with one winding at one plant, in the latest run.
CREATE TABLE spells (
    spell_id INTEGER,     -- The spell's number, from 0, in order of unit and date.
    unit_id VARCHAR,      -- The unit.
    winding INTEGER,      -- 1 for the first winding, and one more after each full rewind.
    started DATE,         -- The day of the rewind or move that began the spell. NULL for a unit's first spell.
    ended DATE,           -- The day of the rewind or move that ended it. NULL for a unit's last spell.
    wound DATE,           -- The day on which the winding entered service, where known.
    plant VARCHAR,        -- The plant.
    utility VARCHAR,      -- The owner.
    type VARCHAR,         -- The design.
    manufacturer VARCHAR, -- The works that built the unit.
    kind VARCHAR,         -- turbo or hydro.
    voltage_kv DOUBLE,    -- Rated voltage, in kV.
    insulation VARCHAR,   -- The winding's insulation system.
    cooling VARCHAR,      -- The gas around the winding.
    area_m2 DOUBLE,       -- The winding's insulation area, in m².
    contractor VARCHAR,   -- Who made the winding. NULL for a first winding.
    hours DOUBLE,         -- Operating hours observed.
    age_from DOUBLE,      -- The winding's age where observation of the spell starts, in operating hours.
    age_to DOUBLE,        -- The winding's age where it ends.
    expected DOUBLE,      -- Failures that the typical curve expects.
    observed INTEGER,     -- Insulation failures. NULL with no failures table.
    working BOOLEAN       -- Whether this is the current spell of a unit that has hours and is not retired.
);
