-- One row per cause that would come or go if every episode that awaits a decision were an insulation failure.
CREATE TABLE outage_stakes (
    report_year INTEGER, -- The report year.
    dimension VARCHAR,   -- An input column's name, or unit, contractor or fleet.
    name VARCHAR,        -- The group.
    direction VARCHAR,   -- worse or better.
    change VARCHAR       -- new if it would become a cause, cleared if it would cease to be one.
);
