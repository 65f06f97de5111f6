ALTER TABLE screening ADD COLUMN explained_by_groups STRUCT(dimension VARCHAR, name VARCHAR)[];
ALTER TABLE findings ADD COLUMN alternative_groups STRUCT(dimension VARCHAR, name VARCHAR)[];
ALTER TABLE actions ADD COLUMN after_curing_groups STRUCT(dimension VARCHAR, name VARCHAR)[];
ALTER TABLE rewind_plan ADD COLUMN after_curing_groups STRUCT(dimension VARCHAR, name VARCHAR)[];

CREATE TABLE rewind_practice (
    report_year INTEGER, forced_share DOUBLE, source VARCHAR, failures INTEGER, forced INTEGER,
    winding_life_years DOUBLE
);

CREATE TABLE events (
    report_year INTEGER, date DATE, last_date DATE, plant VARCHAR, units INTEGER, unit_ids VARCHAR[]
);
ALTER TABLE baseline_terms ADD COLUMN assumed BOOLEAN;

CREATE TABLE unit_risk (
    report_year INTEGER, unit_id VARCHAR, years INTEGER, probability DOUBLE, probability_low DOUBLE,
    probability_high DOUBLE, probability_without_tests DOUBLE
);

CREATE TABLE unit_factors (
    report_year INTEGER, unit_id VARCHAR, rank INTEGER, rate DOUBLE, age_years DOUBLE, age_hours DOUBLE,
    hours DOUBLE, starts DOUBLE, winding_failures INTEGER, level DOUBLE, by_age DOUBLE, by_size DOUBLE,
    by_duty DOUBLE, by_design DOUBLE, by_group DOUBLE, by_record DOUBLE, by_tests DOUBLE, group_dimension VARCHAR,
    group_name VARCHAR, group_status VARCHAR, distrust DOUBLE, main_reason VARCHAR, second_reason VARCHAR,
    low_reason VARCHAR
);

CREATE TABLE condition (
    report_year INTEGER, unit_id VARCHAR, grade VARCHAR, factor DOUBLE, last_tested DATE, why VARCHAR,
    test_rank INTEGER, worst_test VARCHAR, test_reason VARCHAR, test_why VARCHAR
);

CREATE TABLE condition_tests (
    report_year INTEGER, unit_id VARCHAR, test VARCHAR, date DATE, phase VARCHAR, value DOUBLE, bound VARCHAR,
    grade VARCHAR, basis VARCHAR, watch DOUBLE, alarm DOUBLE, source VARCHAR, earlier_date DATE,
    earlier_value DOUBLE, share_better DOUBLE
);

CREATE TABLE test_effects (
    report_year INTEGER, test VARCHAR, label VARCHAR, unit VARCHAR, worse VARCHAR, readings INTEGER, units INTEGER,
    failures INTEGER, effect DOUBLE, effect_low DOUBLE, effect_high DOUBLE, basis VARCHAR
);

CREATE TABLE finding_tests (
    report_year INTEGER, dimension VARCHAR, name VARCHAR, tested INTEGER, bad INTEGER, others_tested INTEGER,
    others_bad INTEGER, verdict VARCHAR
);
ALTER TABLE rewind_review ADD COLUMN by_tests BOOLEAN;
ALTER TABLE actions ADD COLUMN chance_pays DOUBLE;
