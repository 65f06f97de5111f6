-- One row per unit among the 20 whose chance of failing within five years has moved most since the previous report.
CREATE TABLE risk_moves (
    report_year INTEGER,       -- The report year.
    from_year INTEGER,         -- The year of the previous report.
    rank INTEGER,              -- Its place by the size of the move, from 1.
    unit_id VARCHAR,           -- The unit.
    probability_before DOUBLE, -- The chance in that report. For a release with no unit_risk, from its forecast.
    probability DOUBLE,        -- The chance now.
    reason VARCHAR,            -- rewind, failure, test, cure, plan, settings, release, age, duty, group or fleet.
    date DATE,                 -- The day of the rewind, failure, test or cure.
    settings VARCHAR[],        -- The settings that changed, where they are the reason.
    why VARCHAR                -- The reason, as a sentence.
);
