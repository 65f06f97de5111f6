-- One row per way in which the fleet may depart from the typical curve.
CREATE TABLE baseline_terms (
    report_year INTEGER, -- The report year.
    term VARCHAR,        -- level, age, calendar_age, trend, size, yearly_hours, starts, build_year, voltage, kind, repeats, log_start, or a covariate's name.
    population VARCHAR,  -- Whom the term is about: all, a gas, an insulation system, or for log_start a plant or utility.
    firm BOOLEAN,        -- Whether the record shows this departure firmly.
    effect DOUBLE,       -- The multiple of the failure rate that the statement gives. 1 is no departure.
    effect_low DOUBLE,   -- Its lower limit.
    effect_high DOUBLE,  -- Its upper limit.
    statement VARCHAR,   -- What was learnt, as a sentence.
    assumed BOOLEAN     -- Whether the record says less about it than the assumptions in config/priors.toml do.
);
