-- One row per episode in the latest run's outage log: the rows of one unit and cause that run on from one another.
CREATE TABLE outage_episodes (
    unit_id VARCHAR,     -- The unit.
    started TIMESTAMP,   -- When its first row began.
    ended TIMESTAMP,     -- When its last row ended. NULL if it goes on, or the log does not say.
    hours DOUBLE,        -- Its length. With no end, as much of it as is known, if any.
    rows INTEGER,        -- The rows of the log that it joins.
    status VARCHAR,      -- counted (an insulation failure), review (awaits a decision), decided or other.
    why VARCHAR,         -- The reason for the status, in plain words.
    ongoing BOOLEAN,     -- Whether the unit was still out when the records end.
    cause_code VARCHAR,  -- The log's codes for it.
    date DATE,           -- Its day in failures, or the day that it would have. NULL where status is other.
    cause VARCHAR,       -- insulation, external, test or ignore, where it is counted or decided.
    days_lost DOUBLE,    -- Where the cause is insulation: its days so far, less any planned outage that led up to it.
    priority INTEGER,    -- Where it awaits a decision: the higher, the more likely a winding failure.
    suggested VARCHAR,   -- The decision that its text points to, if any.
    event_type VARCHAR,  -- The log's kinds of event. This and the next two are NULL with no sign of the stator.
    description VARCHAR, -- The log's texts.
    source_rows VARCHAR  -- Where its rows are in the input.
);
