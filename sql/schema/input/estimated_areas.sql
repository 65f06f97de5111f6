-- One row per unit of the latest run whose area is neither in its row nor taken from the catalogue.
CREATE TABLE estimated_areas (
    unit_id VARCHAR,  -- The unit.
    source VARCHAR,   -- type: its type's area; fleet or rule: its rating, by the fleet's known areas or the rule; none: nothing tells.
    area_m2 DOUBLE,   -- The estimate, in m².
    scatter DOUBLE,   -- The standard deviation of its logarithm.
    overruled BOOLEAN -- Whether the default in settings stands as the unit's area. The baseline still uses the estimate.
);
