-- One row per working unit: what the tests of its present winding say.
CREATE TABLE condition (
    report_year INTEGER, -- The report year.
    unit_id VARCHAR,     -- The unit.
    grade VARCHAR,       -- good, watch, alarm or untested: the worst of its tests.
    factor DOUBLE,       -- What its tests multiply its failure rate by.
    last_tested DATE,    -- The day of its winding's latest reading.
    why VARCHAR,         -- The reason for the grade, as a sentence.
    test_rank INTEGER,   -- Its place, from 1, by how likely a fresh test is to change a decision. NULL for a unit about to retire.
    worst_test VARCHAR,  -- The row of condition_tests that sets the grade.
    test_reason VARCHAR, -- For the first places: confirm, watch, untested or old.
    test_why VARCHAR     -- The same as a sentence.
);
