-- Expected failures per 100 m² from new to an age: Σ pᵢ, with a part interval in proportion.
-- The variable `sums` lists Σ pᵢ at the start of each of `intervals` age intervals, curve after curve,
-- and `rates` lists pᵢ likewise.
CREATE OR REPLACE TEMP MACRO curve_position(curve, age_hours) AS
    curve * getvariable('intervals') + trunc(age_hours / 10000)::INTEGER + 1;

CREATE OR REPLACE TEMP MACRO typical_sum(curve, age_hours) AS
    getvariable('sums')[curve_position(curve, age_hours)]
    + getvariable('rates')[curve_position(curve, age_hours)] * (age_hours / 10000 - trunc(age_hours / 10000));

CREATE OR REPLACE TEMP MACRO typical_failures(curve, area_m2, age_from, age_to) AS
    area_m2 / 100 * (typical_sum(curve, age_to) - typical_sum(curve, age_from));
