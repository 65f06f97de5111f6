-- One row per calendar year, for the fleet and each finding: failures up to that year's end.
CREATE TABLE cumulative (
    report_year INTEGER, -- The report year.
    dimension VARCHAR,   -- An input column's name, or unit, contractor or fleet.
    name VARCHAR,        -- The group.
    year INTEGER,        -- The calendar year.
    expected DOUBLE,     -- Failures expected so far: by the typical curve for the fleet, given the other causes for a group.
    observed INTEGER     -- Insulation failures so far.
);
