-- One row per action of the previous report: what has become of it.
CREATE TABLE follow_up (
    report_year INTEGER, -- The report year.
    action VARCHAR,      -- cure, rewind or audit.
    dimension VARCHAR,   -- The cause's dimension, or unit for a rewind.
    name VARCHAR,        -- The group or unit.
    status VARCHAR,      -- done, open or dropped.
    why VARCHAR,         -- The reason, as a sentence.
    reason VARCHAR,      -- The reason, as one of the codes in the manual's page on the programme.
    from_year INTEGER,   -- The year of the previous report.
    rank INTEGER,        -- The action's place in that report.
    rank_now INTEGER,    -- Its place in this one. NULL if it is not listed.
    date DATE,           -- The day of the rewind, cure or test that the reason names.
    year INTEGER,        -- A rewind's year in this report's programme or plans.
    settings VARCHAR[]   -- The settings that changed, where they are the reason.
);
