-- One row per group that was a cause a year earlier and is not one now.
CREATE TABLE cleared_findings (
    report_year INTEGER, -- The report year.
    dimension VARCHAR,   -- An input column's name, or unit, contractor or fleet.
    name VARCHAR,        -- The group.
    direction VARCHAR    -- worse or better, as it was then.
);
