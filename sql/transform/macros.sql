-- The start of a day as a year with a fraction: 2021-07-02 is 2021 + 182/365.
-- A year's hours are spread evenly over its days, so hours are linear in this time within each year.
CREATE OR REPLACE TEMP MACRO year_time(day) AS
    year(day) + (dayofyear(day) - 1) / dayofyear(make_date(year(day), 12, 31));

-- Sums of this type are exact, so results do not depend on the order in which threads add them.
CREATE OR REPLACE TEMP MACRO exact(x) AS round(x * 1e9)::BIGINT;
