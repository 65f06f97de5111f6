-- One row per calendar year and group other than a single unit, for the 500 most failing groups of each dimension.
CREATE TABLE group_years (
    report_year INTEGER,      -- The report year.
    dimension VARCHAR,        -- An input column's name, or unit, contractor or fleet.
    name VARCHAR,             -- The group.
    year INTEGER,             -- The calendar year.
    expected_typical DOUBLE,  -- Failures that the typical curve expects in the year.
    expected_adjusted DOUBLE, -- Failures expected given the baseline and the other causes.
    observed INTEGER          -- Insulation failures.
);
