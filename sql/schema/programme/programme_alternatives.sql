-- One row per rewind of the programme at 70 % of the yearly budget, and at 130 %.
CREATE TABLE programme_alternatives (
    report_year INTEGER, -- The report year.
    percent INTEGER,     -- 70 or 130.
    year INTEGER,        -- The year of the rewind.
    unit_id VARCHAR,     -- The unit.
    cost DOUBLE,         -- What the rewind costs in that year.
    committed BOOLEAN    -- Whether it is in the plans table.
);
