-- One row per observed unit-year of the latest run, split at full rewinds and moves.
CREATE TABLE exposure (
    spell_id INTEGER,     -- The row of spells, which has the remaining attributes.
    unit_id VARCHAR,      -- The unit.
    winding INTEGER,      -- 1 for the first winding, and one more after each full rewind.
    year INTEGER,         -- The calendar year.
    plant VARCHAR,        -- The plant at the time.
    type VARCHAR,         -- The design.
    manufacturer VARCHAR, -- The works that built the unit.
    cooling VARCHAR,      -- The gas around the winding.
    area_m2 DOUBLE,       -- The winding's insulation area, in m².
    hours DOUBLE,         -- Operating hours.
    estimated BOOLEAN,    -- Whether the year's hours were missing, in whole or part, and are estimated.
    age_from DOUBLE,      -- The winding's age at the start, in operating hours.
    age_to DOUBLE,        -- The winding's age at the end.
    expected DOUBLE,      -- Failures that the typical curve expects.
    observed INTEGER      -- Insulation failures. NULL with no failures table.
);
