-- One row per cause or lead: the smallest set of groups that explains the fleet's deviations.
CREATE TABLE findings (
    report_year INTEGER,      -- The report year.
    step INTEGER,             -- The finding's place, from 1: causes first, and the firmest first.
    status VARCHAR,           -- cause where the evidence is firm, lead where it is worth a look.
    dimension VARCHAR,        -- An input column's name, or unit, contractor or fleet.
    name VARCHAR,             -- The group.
    direction VARCHAR,        -- worse or better.
    units INTEGER,            -- Units observed in the group.
    expected DOUBLE,          -- Failures expected of the group, given the other causes.
    observed INTEGER,         -- Insulation failures.
    ratio DOUBLE,             -- Observed over expected.
    ratio_low DOUBLE,         -- Its exact lower limit.
    ratio_high DOUBLE,        -- Its exact upper limit.
    p DOUBLE,                 -- The chance of so large a deviation in one normal group, given the other causes.
    expected_typical DOUBLE,  -- Failures expected of the group by the typical curve alone.
    alternatives VARCHAR,     -- Groups that the data cannot tell from this one, each as "dimension: name".
    stands_in BOOLEAN,        -- Whether this lead is listed only as the alternative to a cause.
    explains INTEGER,         -- How many other flagged groups it accounts for.
    under_reporting BOOLEAN,  -- Whether this is a plant or utility whose records look too good.
    change VARCHAR,           -- new or continuing, against the causes of a year earlier. NULL for a lead.
    first_detectable INTEGER, -- The year since which the group's own record has stayed firm evidence.
    since_year INTEGER,       -- The first year of a fault that began at a date. NULL otherwise.
    built_from INTEGER,       -- The first build year of a bad batch of first windings. NULL otherwise.
    built_to INTEGER,         -- Its last build year.
    caveat VARCHAR,           -- What the record cannot tell this finding from, as a sentence. NULL if nothing.
    alternative_groups STRUCT(dimension VARCHAR, name VARCHAR)[] -- alternatives, as a list.
);
