-- One row per calendar year of the fleet.
CREATE TABLE calendar_years (
    report_year INTEGER,       -- The report year.
    year INTEGER,              -- The calendar year.
    units INTEGER,             -- Units observed.
    area_m2 DOUBLE,            -- Their insulation area, in m².
    hours DOUBLE,              -- Operating hours.
    expected DOUBLE,           -- Failures that the typical curves expect.
    observed INTEGER,          -- Insulation failures. NULL with no failures table, as are the other counts.
    external_failures INTEGER, -- Breakdowns with an outside cause.
    test_failures INTEGER,     -- Breakdowns under a preventive test.
    per_100_m2 DOUBLE,         -- Insulation failures per 100 m².
    per_unit DOUBLE            -- Insulation failures per machine.
);
