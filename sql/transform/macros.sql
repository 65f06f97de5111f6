-- The start of a day as a year with a fraction: 2021-07-02 is 2021 + 182/365.
-- A year's hours are spread evenly over its days, so hours are linear in this time within each year.
CREATE OR REPLACE TEMP MACRO year_time(day) AS
    year(day) + (dayofyear(day) - 1) / dayofyear(make_date(year(day), 12, 31));

-- Sums of this type are exact, so results do not depend on the order in which threads add them.
CREATE OR REPLACE TEMP MACRO exact(x) AS round(x * 1e9)::BIGINT;

-- A unit's hours from the start of its span to time t in the year y, a row of unit_years.
CREATE OR REPLACE TEMP MACRO meter(y, t, fill_hours) AS
    y.known_hours_to + fill_hours * y.unknown_years_to
    - (y.known_hours + fill_hours * y.unknown_years) * (y.t_to - t) / (y.t_to - y.t_from);
