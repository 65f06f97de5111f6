-- One row per generator, as first recorded: before any rewind or move. Other input columns follow.
CREATE TABLE units (
    unit_id VARCHAR,      -- The unit's identifier.
    plant VARCHAR,        -- The plant where it stood before any move.
    type VARCHAR,         -- The design.
    manufacturer VARCHAR, -- The works that built it.
    utility VARCHAR,      -- The owner before any move.
    kind VARCHAR,         -- turbo or hydro.
    voltage_kv DOUBLE,    -- Rated voltage, in kV.
    insulation VARCHAR,   -- The insulation system of the first winding.
    cooling VARCHAR,      -- The gas around the first winding: air or hydrogen.
    area_m2 DOUBLE,       -- The insulation area of the first winding, in m².
    commissioned DATE,    -- The first day in service.
    retired DATE,         -- The last day in service.
    hours_before DOUBLE,  -- The winding's operating hours before the unit's first row in hours, where given.
    observed_from DATE,   -- The first day for which failures are on record, where given.
    assumed VARCHAR,      -- The columns whose values are not from the unit's row, if any.
    source_file VARCHAR,  -- The input file.
    source_sheet VARCHAR, -- The sheet, in a workbook.
    source_row INTEGER,   -- The row in that file or sheet.
    rating_mva DOUBLE,    -- Rated apparent power, in MVA, where given.
    rating_mw DOUBLE,     -- Rated power, in MW, where given.
    failure_cost DOUBLE,  -- What a failure of this unit costs, where given.
    rewind_cost DOUBLE    -- What its rewind costs, where given.
);
