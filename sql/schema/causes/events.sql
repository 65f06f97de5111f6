-- One row per event that took several units within days. In causes and risks it counts as one failure.
CREATE TABLE events (
    report_year INTEGER, -- The report year.
    date DATE,           -- The day of its first failure.
    last_date DATE,      -- The day of its last.
    plant VARCHAR,       -- The plant. NULL if it took units of several.
    units INTEGER,       -- How many units failed.
    unit_ids VARCHAR[]   -- Those units.
);
