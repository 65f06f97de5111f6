-- One row per observed unit-year of the latest run, split at full rewinds and moves.
CREATE VIEW exposure AS SELECT
    y.spell_id,     -- INTEGER: The row of spells, which has the remaining attributes.
    s.unit_id,      -- VARCHAR: The unit.
    s.winding,      -- INTEGER: 1 for the first winding, and one more after each full rewind.
    y.year,         -- INTEGER: The calendar year.
    s.plant,        -- VARCHAR: The plant at the time.
    s.type,         -- VARCHAR: The design.
    s.manufacturer, -- VARCHAR: The works that built the unit.
    s.cooling,      -- VARCHAR: The gas around the winding.
    s.area_m2,      -- DOUBLE: The winding's insulation area, in m².
    y.hours,        -- DOUBLE: Operating hours.
    y.estimated,    -- BOOLEAN: Whether the year's hours were missing, in whole or part, and are estimated.
    y.age_from,     -- DOUBLE: The winding's age at the start, in operating hours.
    y.age_to,       -- DOUBLE: The winding's age at the end.
    y.expected,     -- DOUBLE: Failures that the typical curve expects.
    y.observed      -- INTEGER: Insulation failures. NULL with no failures table.
FROM spell_years AS y
JOIN spells AS s USING (spell_id);
