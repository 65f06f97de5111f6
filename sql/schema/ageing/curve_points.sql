-- One row per fit and age interval.
CREATE TABLE curve_points (
    report_year INTEGER,  -- The report year.
    population VARCHAR,   -- The cooling gas, alone or with a kind, voltage or insulation.
    stage VARCHAR,        -- all, or normal: without the causes.
    age_interval INTEGER, -- The interval of 10,000 operating hours, from 1.
    exposure DOUBLE,      -- Area, in 100 m², times the part of the interval observed.
    observed INTEGER,     -- Insulation failures in the interval.
    frequency DOUBLE,     -- Observed over exposure. NULL with no exposure.
    typical DOUBLE,       -- The typical curve.
    fitted DOUBLE,        -- The current curve, never below zero.
    band_low DOUBLE,      -- The instruction's band, lower edge. It covers the truth only about half the time.
    band_high DOUBLE,     -- The instruction's band, upper edge.
    band95_low DOUBLE,    -- The 95 % simultaneous band, lower edge.
    band95_high DOUBLE    -- The 95 % simultaneous band, upper edge.
);
