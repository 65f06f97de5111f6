-- One row per rewind of the programme, those in the plans table included. It assumes no cure that is still to be made.
CREATE TABLE programme (
    report_year INTEGER,     -- The report year.
    year INTEGER,            -- The year on whose 1 January the unit is rewound.
    unit_id VARCHAR,         -- The unit.
    cost DOUBLE,             -- What the rewind costs in that year. NULL for a committed one with no known cost.
    committed BOOLEAN,       -- Whether it is in the plans table.
    failures_avoided DOUBLE, -- What it avoids within the programme's years.
    net_benefit DOUBLE,      -- Its net present value over the horizon, against no planned rewind.
    best_year INTEGER,       -- Its best year if nothing limited it. NULL for a committed one that pays in no year.
    delay_cost DOUBLE,       -- The present cost of making it one year later. Negative where only the limits bring it forward.
    year_cured INTEGER       -- Its year if every cure in `actions` is made first. NULL if it then leaves the programme.
);
