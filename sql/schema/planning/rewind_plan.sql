-- One row per working unit: what a rewind would gain.
CREATE TABLE rewind_plan (
    report_year INTEGER,     -- The report year.
    rank INTEGER,            -- The unit's place by failures avoided, from 1. NULL where a rewind avoids none.
    unit_id VARCHAR,         -- The unit.
    plant VARCHAR,           -- Its plant.
    type VARCHAR,            -- Its design.
    cooling VARCHAR,         -- The gas around its winding.
    age_hours DOUBLE,        -- The winding's age at the end of the report year, in operating hours.
    ratio DOUBLE,            -- The best estimate of the winding's failure rate, over the typical one.
    ratio_rewound DOUBLE,    -- The same for a new winding in this unit.
    expected_kept DOUBLE,    -- Failures over the horizon with the present winding.
    expected_rewound DOUBLE, -- Failures over the horizon after a rewind now: on 1 January after the report year.
    failures_avoided DOUBLE, -- The difference.
    net_benefit DOUBLE,      -- The present value of a rewind now, less its cost. NULL without costs, as are the next four.
    best_year INTEGER,       -- The year in which a rewind is worth most. NULL where it pays in no year.
    best_net_benefit DOUBLE, -- The net present value of a rewind in that year.
    budget_year INTEGER,     -- Its year in the best set within the yearly budget. NULL if not in it, or with no budget.
    budget_net_benefit DOUBLE, -- The net present value of a rewind in that year.
    planned_year INTEGER,    -- The year of its first rewind in the plans table, if any.
    failure_cost DOUBLE,     -- What a failure is taken to cost: the unit's own figure, or else from the settings.
    rewind_cost DOUBLE,      -- The same for its rewind.
    after_curing VARCHAR,    -- The causes with a cure in `actions` that it lies in, each as "dimension: name".
    failures_avoided_cured DOUBLE, -- What a rewind now avoids once those are cured. The columns above assume no cure.
    net_benefit_cured DOUBLE, -- Its net present value then.
    budget_year_cured INTEGER, -- Its year in the best set within the yearly budget, once every cause is cured.
    after_curing_groups STRUCT(dimension VARCHAR, name VARCHAR)[] -- after_curing, as a list.
);
