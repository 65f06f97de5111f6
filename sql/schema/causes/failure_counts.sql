-- One row per stage and number of failures: how many machines had that many.
CREATE TABLE failure_counts (
    report_year INTEGER,   -- The report year.
    stage VARCHAR,         -- all, or normal: without the causes.
    failures INTEGER,      -- The number of failures.
    or_more BOOLEAN,       -- Whether the row includes every higher number.
    expected_units DOUBLE, -- Machines expected to have had that many, at the stage's own overall level.
    actual_units INTEGER   -- Machines that did.
);
