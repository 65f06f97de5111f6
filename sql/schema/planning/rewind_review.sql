-- One row per full rewind up to the report year: the windings before and after it, and what supported it.
CREATE TABLE rewind_review (
    report_year INTEGER,         -- The report year.
    unit_id VARCHAR,             -- The unit.
    date DATE,                   -- The day from which the new winding served.
    plant VARCHAR,               -- The plant at the time.
    type VARCHAR,                -- The design.
    reason VARCHAR,              -- planned or forced, where given.
    contractor VARCHAR,          -- Who did the work.
    age_hours DOUBLE,            -- The old winding's age, in operating hours. NULL if it was never observed.
    expected_before DOUBLE,      -- Failures that the reference expects of the old winding, while observed.
    observed_before INTEGER,     -- Its insulation failures. NULL with no failures table.
    p_before DOUBLE,             -- The chance of that many or more in a normal winding.
    expected_after DOUBLE,       -- Failures that the reference expects of the new winding so far.
    observed_after INTEGER,      -- Its insulation failures. NULL with no failures table.
    p_after DOUBLE,              -- The chance of that many or more in a normal winding.
    by_record BOOLEAN,           -- Whether the old winding had too many failures: p_before ≤ alpha.
    by_age BOOLEAN,              -- Whether it was of a kind that ages, and had reached the worn age.
    by_upgrade BOOLEAN,          -- Whether the rewind changed the insulation, cooling or area.
    verdict VARCHAR,             -- forced; else supported, unsupported, or unknown where the records cannot say.
    by_tests BOOLEAN             -- Whether the old winding's last test was in alarm, or with no limits among the fleet's worst.
);
