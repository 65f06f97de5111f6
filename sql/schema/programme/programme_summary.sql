-- One row per report year with a working unit: the programme as a whole, and the limits that it keeps to.
CREATE TABLE programme_summary (
    report_year INTEGER,         -- The report year.
    status VARCHAR,              -- chosen, nothing_pays, nothing_fits, pays_later or no_costs. Commitments do not count.
    first_year INTEGER,          -- The programme's first year.
    last_year INTEGER,           -- Its last year.
    horizon_years INTEGER,       -- The years over which costs are counted: the setting, or the programme's if more.
    yearly_budget DOUBLE,        -- The yearly budget. NULL with none.
    carry_over BOOLEAN,          -- Whether unspent budget passes to the next year.
    most_per_year INTEGER,       -- The rewinds that crews can do in a year. NULL with no limit.
    rewinds INTEGER,             -- Its rewinds, committed ones included.
    spending DOUBLE,             -- What they cost, not discounted.
    failures DOUBLE,             -- The fleet's expected failures within the programme's years.
    failures_without DOUBLE,     -- The same with no planned rewind at all.
    days_per_failure DOUBLE,     -- Days out of service for each failure. NULL without an outage log.
    present_cost DOUBLE,         -- Of failures and rewinds over the horizon, less credit for life left. NULL without costs.
    present_cost_without DOUBLE, -- The same with no planned rewind within the programme's years.
    method VARCHAR,              -- exact, stopped (the search reached its limit) or priced (a rule, for a large fleet).
    gap DOUBLE,                  -- The most present cost that any other programme could save. 0 where exact.
    gap_share DOUBLE,            -- That, as a share of the most that the rewinds which are free to choose could gain.
    unpriced_units INTEGER,      -- Working units that lack a cost, which are never chosen and count in no sum of money.
    pay_over_20_years INTEGER    -- Where nothing pays over a shorter horizon, the units that would over 20 years.
);
