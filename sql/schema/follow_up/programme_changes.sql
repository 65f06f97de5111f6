-- One row per unit whose place in the programme differs from the previous report's.
CREATE TABLE programme_changes (
    report_year INTEGER, -- The report year.
    from_year INTEGER,   -- The year of the previous report.
    unit_id VARCHAR,     -- The unit.
    year_before INTEGER, -- Its year in that report's programme. NULL if it was not in it.
    year INTEGER,        -- Its year now. NULL if it is not in it.
    reason VARCHAR,      -- rewound, retired, committed, overdue, failure, test, cure, settings, new_unit, new_year, release or fleet.
    date DATE,           -- The day of the rewind, failure, test or cure.
    settings VARCHAR[],  -- The settings that changed, where they are the reason.
    why VARCHAR          -- The reason, as a sentence.
);
