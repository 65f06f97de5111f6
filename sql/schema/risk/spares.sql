-- One row per type with working units: the stock that lasts the lead time at the service level.
CREATE TABLE spares (
    report_year INTEGER,        -- The report year.
    type VARCHAR,               -- The design. NULL for the units with no type, taken together.
    units INTEGER,              -- Working units.
    plants INTEGER,             -- Plants that have them. A unit with no plant counts as one.
    failures_per_year DOUBLE,   -- The mean failures a year over the lead time for bars.
    bars_per_failure DOUBLE,    -- The mean bars used in a repair.
    bars_source VARCHAR,        -- Where that comes from: type (its own records), fleet (all records) or settings.
    winding_share DOUBLE,       -- The share of failures that need a whole winding.
    bar_demand DOUBLE,          -- The mean bars used in one lead time.
    bars INTEGER,               -- Bars to hold in one stock that all the plants share.
    bars_separate INTEGER,      -- Bars to hold in all, if each plant keeps its own stock.
    bars_saved INTEGER,         -- What sharing saves. Negative where plants on their own would each hold none.
    winding_demand DOUBLE,      -- The mean whole windings used in one lead time.
    windings INTEGER,           -- Whole windings to hold in one shared stock.
    windings_separate INTEGER,  -- Whole windings to hold in all, if each plant keeps its own stock.
    windings_saved INTEGER,     -- What sharing saves. Negative where plants on their own would each hold none.
    doubted_units INTEGER       -- Units whose records look too good, and are given no credit for them.
);
