-- One row per cause or lead, in a fleet with tests: whether the grades of its working units bear it out.
CREATE TABLE finding_tests (
    report_year INTEGER,   -- The report year.
    dimension VARCHAR,     -- The finding's dimension.
    name VARCHAR,          -- The group.
    tested INTEGER,        -- Its working units that have a grade.
    bad INTEGER,           -- Those graded watch or alarm.
    others_tested INTEGER, -- The same for the rest of the fleet.
    others_bad INTEGER,    -- Those of them graded watch or alarm.
    verdict VARCHAR        -- bears out, does not, or too few.
);
