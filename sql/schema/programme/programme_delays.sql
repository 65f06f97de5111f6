-- One row per rewind of the programme, for its first 500, and year of delay up to five. The other rewinds stay put.
CREATE TABLE programme_delays (
    report_year INTEGER,  -- The report year.
    unit_id VARCHAR,      -- The unit.
    years_late INTEGER,   -- The delay.
    year INTEGER,         -- The year in which it would then be rewound.
    extra_cost DOUBLE,    -- What the delay adds to the present cost.
    extra_failures DOUBLE -- What it adds to the expected failures over the horizon.
);
