-- One row per working unit: the facts behind its risk. `level` times the seven by_ columns is `rate`.
CREATE TABLE unit_factors (
    report_year INTEGER,      -- The report year.
    unit_id VARCHAR,          -- The unit.
    rank INTEGER,             -- Its place by the chance of failure in five years, from 1.
    rate DOUBLE,              -- The failures expected of its present winding next year.
    age_years DOUBLE,         -- The winding's calendar age at the end of the report year.
    age_hours DOUBLE,         -- Its age in operating hours.
    hours DOUBLE,             -- Its hours next year: planned, else as usual.
    starts DOUBLE,            -- Its usual starts a year, where a baseline is learnt from starts.
    winding_failures INTEGER, -- The present winding's failures on record.
    level DOUBLE,             -- The rate of a middling unit.
    by_age DOUBLE,            -- What its age and year of build multiply that by.
    by_size DOUBLE,           -- The same for its size.
    by_duty DOUBLE,           -- For its hours and starts.
    by_design DOUBLE,         -- For its gas, kind, voltage and any covariates.
    by_group DOUBLE,          -- For the causes and leads that it lies in, and the records of its type and plant.
    by_record DOUBLE,         -- For its winding's own failures, or lack of them.
    by_tests DOUBLE,          -- For its diagnostic tests.
    group_dimension VARCHAR,  -- The cause, or else the lead, that moves its rate most. NULL if none.
    group_name VARCHAR,       -- That group.
    group_status VARCHAR,     -- cause or lead.
    distrust DOUBLE,          -- Above 1 where its plant's record looks too good. Rewinds and spares multiply its rate by this.
    main_reason VARCHAR,      -- The factor that raises its rate most, by 1.2 times or more: age, size, duty, design, group, record or tests.
    second_reason VARCHAR,    -- The next such factor.
    low_reason VARCHAR        -- The factor that lowers it most, by as much.
);
