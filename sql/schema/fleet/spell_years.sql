-- One row per spell and observed year, in the latest run. The view exposure adds the spell's attributes.
CREATE TABLE spell_years (
    spell_id INTEGER,  -- The row of spells.
    year INTEGER,      -- The calendar year.
    hours DOUBLE,      -- Operating hours.
    estimated BOOLEAN, -- Whether the year's hours were missing, in whole or part, and are estimated.
    age_from DOUBLE,   -- The winding's age at the start, in operating hours.
    age_to DOUBLE,     -- The winding's age at the end.
    expected DOUBLE,   -- Failures that the typical curve expects.
    observed INTEGER   -- Insulation failures. NULL with no failures table.
);
