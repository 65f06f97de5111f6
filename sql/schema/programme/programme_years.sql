-- One row per year of the programme. There are none where no costs are known and no rewind is committed.
CREATE TABLE programme_years (
    report_year INTEGER,       -- The report year.
    year INTEGER,              -- The calendar year.
    rewinds INTEGER,           -- Rewinds in the year, committed ones included.
    spending DOUBLE,           -- What they cost.
    committed_spending DOUBLE, -- The part of that which is in the plans table.
    budget DOUBLE,             -- The yearly budget. NULL with none.
    available DOUBLE,          -- The budget, and with carry_over what earlier years left or overspent.
    overcommitted VARCHAR,     -- budget or crews, where the plans table alone asks for more than there is. Else NULL.
    failures_with DOUBLE,      -- The fleet's expected failures with the programme.
    failures_without DOUBLE,   -- The same with no planned rewind at all.
    days_with DOUBLE,          -- Days out of service from those failures. NULL without an outage log.
    days_without DOUBLE        -- The same with no planned rewind at all.
);
