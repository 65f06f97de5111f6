-- One row per year of the rewind horizon: the rewinds that hold the failure rate, and those that the budget buys.
CREATE TABLE rewind_years (
    report_year INTEGER,      -- The report year.
    year INTEGER,             -- The calendar year.
    units INTEGER,            -- Working units.
    rate_kept DOUBLE,         -- Failures per 100 working units with no rewinds.
    target_rate DOUBLE,       -- The rate to hold. The same in every year.
    rewinds_per_year INTEGER, -- The steady pace that holds it from held_from on. The same in every year. NULL if none can.
    held_from INTEGER,        -- The first year from which that pace holds the target. The same in every year.
    rate_held DOUBLE,         -- The rate at that pace, with the most useful rewinds first. NULL if no pace holds it.
    rate_floor DOUBLE,        -- The rate if every winding were new at the start of this year.
    budget_rewinds INTEGER,   -- Rewinds in the best set within the yearly budget. NULL with no budget, as are the rest.
    budget_cost DOUBLE,       -- What they cost in this year.
    budget_net_benefit DOUBLE, -- Their net present value.
    rate_budget DOUBLE        -- The rate with that set.
);
