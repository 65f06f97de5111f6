-- One row per population, earlier year and age interval: the current curve as it stood then.
CREATE TABLE earlier_curves (
    report_year INTEGER,  -- The report year.
    population VARCHAR,   -- The cooling gas.
    as_of_year INTEGER,   -- The last year of the data fitted.
    relation VARCHAR,     -- That fit's relation to the typical curve.
    age_interval INTEGER, -- The interval of 10,000 operating hours, from 1.
    fitted DOUBLE         -- The curve.
);
