-- One row per working unit: what follows from rewinding it in each year of the programme. `statorwatch plan` reads it.
-- A fleet of over 5,000 units keeps the likeliest 5,000, and any others that are committed or could pay.
CREATE TABLE rewind_courses (
    report_year INTEGER,       -- The report year.
    unit_id VARCHAR,           -- The unit.
    rewind_cost DOUBLE,        -- What its rewind costs. NULL where not known.
    last_year INTEGER,         -- Its last year in service, or the horizon's.
    committed_years INTEGER[], -- The years of its rewinds in the plans table.
    present_costs DOUBLE[],    -- Its present cost with a rewind in each year of the programme, and last with none in them.
    failures DOUBLE[]          -- Its expected failures within the programme's years, in each of those cases.
);
