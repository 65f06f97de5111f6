-- One row per group other than a single unit: its size and counts, with or without a failures table.
CREATE TABLE group_totals (
    report_year INTEGER,       -- The report year.
    dimension VARCHAR,         -- An input column's name, or unit, contractor or fleet.
    name VARCHAR,              -- The group.
    units INTEGER,             -- Units observed in the group.
    working_units INTEGER,     -- Units working in it at the end of the report year.
    hours DOUBLE,              -- Operating hours observed.
    expected DOUBLE,           -- Failures that the typical curves expect.
    observed INTEGER,          -- Insulation failures. NULL with no failures table, as are the other counts.
    external_failures INTEGER, -- Breakdowns with an outside cause.
    test_failures INTEGER      -- Breakdowns under a preventive test.
);
