-- One row per thing worth doing: every cure and audit, and the best 500 rewinds. No failure is counted in two rows.
CREATE TABLE actions (
    report_year INTEGER,           -- The report year.
    rank INTEGER,                  -- Its place, from 1: by worth where every unit has both costs, else by failures.
    action VARCHAR,                -- cure, rewind or audit. To cure a contractor is to place coming rewinds elsewhere.
    dimension VARCHAR,             -- The cause's dimension, or unit for a rewind.
    name VARCHAR,                  -- The group or unit.
    units INTEGER,                 -- The working units that it concerns. For a contractor, the coming rewinds.
    failures_avoided DOUBLE,       -- Over the horizon, given the cures in after_curing. 0 for an audit.
    failures_avoided_low DOUBLE,   -- The lower end of its 90 % range, from the uncertainty in rates.
    failures_avoided_high DOUBLE,  -- The upper end.
    failures_avoided_alone DOUBLE, -- What it avoids if nothing else is done.
    after_curing VARCHAR,          -- The causes taken as cured first, each as "dimension: name". NULL if none.
    days_avoided DOUBLE,           -- The days out of service of those failures. NULL without an outage log.
    cost DOUBLE,                   -- What a rewind costs now, less the present cost of a planned one that it replaces.
    worth DOUBLE,                  -- The present value of the failures avoided, less any cost. NULL without costs.
    worth_low DOUBLE,              -- The lower end of its 90 % range.
    worth_high DOUBLE,             -- The upper end.
    failures_missing DOUBLE,       -- For an audit, the past failures that may be missing from the record.
    failures_missing_low DOUBLE,   -- The lower end of its 90 % range.
    failures_missing_high DOUBLE,  -- The upper end.
    rank_low INTEGER,              -- Its best likely place, across the rates and with costs half or twice as large.
    rank_high INTEGER,             -- Its worst likely place.
    holds_rates BOOLEAN,           -- Whether it still pays, or without costs still gains, at the low end of its range.
    holds_costs BOOLEAN,           -- Whether it still pays with either cost half or twice as large. NULL without worth.
    budget_year INTEGER,           -- A rewind's year in the best set within the yearly budget, given the cures.
    planned_year INTEGER,          -- The year of a planned rewind that this one would bring forward.
    basis VARCHAR,                 -- For a cure or an audit, how it was valued, as a sentence.
    after_curing_groups STRUCT(dimension VARCHAR, name VARCHAR)[], -- after_curing, as a list.
    chance_pays DOUBLE             -- For a rewind, the share of the draws of the rates in which it pays, or without costs gains.
);
