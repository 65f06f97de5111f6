-- One row per unit that pays and is not in the programme, up to 500, and per each of the five that come closest to paying.
CREATE TABLE programme_left_out (
    report_year INTEGER,   -- The report year.
    rank INTEGER,          -- Its place, from 1: those that pay by net benefit, then the rest by break_even_cost over cost.
    unit_id VARCHAR,       -- The unit.
    reason VARCHAR,        -- dearer_than_year, dearer_than_programme, budget, crews, later or does_not_pay.
    best_year INTEGER,     -- The year in which its rewind is worth most, or the first if it does not pay.
    cost DOUBLE,           -- What its rewind costs.
    net_benefit DOUBLE,    -- The net present value of a rewind in that year.
    break_even_cost DOUBLE, -- The price at which that rewind would just pay, all other costs staying as they are.
    why VARCHAR            -- The reason, as a sentence.
);
