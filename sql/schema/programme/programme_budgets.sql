-- One row for the programme at each of 70, 100 and 130 % of the yearly budget. There are none with no budget.
CREATE TABLE programme_budgets (
    report_year INTEGER,  -- The report year.
    percent INTEGER,      -- 70, 100 or 130.
    yearly_budget DOUBLE, -- That share of the budget.
    rewinds INTEGER,      -- The programme's rewinds, committed ones included.
    spending DOUBLE,      -- What they cost, not discounted.
    failures DOUBLE,      -- The fleet's expected failures within the programme's years.
    days_out DOUBLE,      -- Days out of service from those failures. NULL without an outage log.
    present_cost DOUBLE,  -- As in programme_summary.
    gap DOUBLE            -- The most present cost that any other programme could save.
);
