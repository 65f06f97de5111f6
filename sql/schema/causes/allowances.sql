-- One row per group other than a single unit and step from the typical count to the adjusted one.
CREATE TABLE allowances (
    report_year INTEGER, -- The report year.
    dimension VARCHAR,   -- An input column's name, or unit, contractor or fleet.
    name VARCHAR,        -- The group.
    step INTEGER,        -- The step's place, from 0.
    allowance VARCHAR,   -- typical at step 0; then each baseline term that matters, and any events; last, other_causes.
    expected DOUBLE      -- Failures expected of the group once this and the earlier steps are allowed for.
);
