-- One row per size of yearly budget: what the rewinds that it buys would avoid over the horizon.
CREATE TABLE budget_curve (
    report_year INTEGER,           -- The report year.
    yearly_budget DOUBLE,          -- The most spent on rewinds in a year. NULL without costs.
    rewinds_per_year INTEGER,      -- Without costs, the most rewinds in a year. NULL with costs.
    is_set BOOLEAN,                -- Whether this is the budget in the settings.
    rewinds INTEGER,               -- The rewinds made over the horizon, if no cause is cured.
    failures_avoided DOUBLE,       -- What they avoid.
    net_benefit DOUBLE,            -- Their net present value. NULL without costs.
    rewinds_cured INTEGER,         -- The rewinds made if every cause is cured first.
    failures_avoided_cured DOUBLE, -- What they avoid, beyond what the cures do.
    net_benefit_cured DOUBLE       -- Their net present value. NULL without costs.
);
