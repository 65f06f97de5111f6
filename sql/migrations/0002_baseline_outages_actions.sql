-- Ratings, costs and starts; outage logs; the fleet's own baseline; actions; the account of the input.

ALTER TABLE failures ADD COLUMN from_outage BOOLEAN;
ALTER TABLE failures ADD COLUMN rough_date BOOLEAN;

ALTER TABLE findings ADD COLUMN since_year INTEGER;
ALTER TABLE findings ADD COLUMN built_from INTEGER;
ALTER TABLE findings ADD COLUMN built_to INTEGER;
ALTER TABLE findings ADD COLUMN caveat VARCHAR;

ALTER TABLE fleet_summary ADD COLUMN baseline_learnt BOOLEAN;
ALTER TABLE fleet_summary ADD COLUMN hidden_ratio DOUBLE;
ALTER TABLE fleet_summary ADD COLUMN hidden_dimension VARCHAR;

ALTER TABLE funnel_limits ADD COLUMN adjusted_low DOUBLE;
ALTER TABLE funnel_limits ADD COLUMN adjusted_high DOUBLE;

ALTER TABLE hours ADD COLUMN starts DOUBLE;

ALTER TABLE insulation_comparison ADD COLUMN expected_adjusted DOUBLE;
ALTER TABLE insulation_comparison ADD COLUMN ratio_adjusted DOUBLE;
ALTER TABLE insulation_comparison ADD COLUMN ratio_adjusted_low DOUBLE;
ALTER TABLE insulation_comparison ADD COLUMN ratio_adjusted_high DOUBLE;
ALTER TABLE insulation_comparison ADD COLUMN verdict_adjusted VARCHAR;

ALTER TABLE plans ADD COLUMN starts DOUBLE;

ALTER TABLE rewind_plan ADD COLUMN failure_cost DOUBLE;
ALTER TABLE rewind_plan ADD COLUMN rewind_cost DOUBLE;
ALTER TABLE rewind_plan ADD COLUMN after_curing VARCHAR;
ALTER TABLE rewind_plan ADD COLUMN failures_avoided_cured DOUBLE;
ALTER TABLE rewind_plan ADD COLUMN net_benefit_cured DOUBLE;
ALTER TABLE rewind_plan ADD COLUMN budget_year_cured INTEGER;

ALTER TABLE screening ADD COLUMN expected_adjusted DOUBLE;
ALTER TABLE screening ADD COLUMN ratio_adjusted DOUBLE;
ALTER TABLE screening ADD COLUMN ratio_adjusted_low DOUBLE;
ALTER TABLE screening ADD COLUMN ratio_adjusted_high DOUBLE;
ALTER TABLE screening ADD COLUMN verdict_adjusted VARCHAR;

ALTER TABLE units ADD COLUMN rating_mva DOUBLE;
ALTER TABLE units ADD COLUMN rating_mw DOUBLE;
ALTER TABLE units ADD COLUMN failure_cost DOUBLE;
ALTER TABLE units ADD COLUMN rewind_cost DOUBLE;

CREATE TABLE actions (
    report_year INTEGER, rank INTEGER, action VARCHAR, dimension VARCHAR, name VARCHAR, units INTEGER,
    failures_avoided DOUBLE, failures_avoided_low DOUBLE, failures_avoided_high DOUBLE,
    failures_avoided_alone DOUBLE, after_curing VARCHAR, days_avoided DOUBLE, cost DOUBLE, worth DOUBLE,
    worth_low DOUBLE, worth_high DOUBLE, failures_missing DOUBLE, failures_missing_low DOUBLE,
    failures_missing_high DOUBLE, rank_low INTEGER, rank_high INTEGER, holds_rates BOOLEAN, holds_costs BOOLEAN,
    budget_year INTEGER, planned_year INTEGER, basis VARCHAR
);

CREATE TABLE allowances (
    report_year INTEGER, dimension VARCHAR, name VARCHAR, step INTEGER, allowance VARCHAR, expected DOUBLE
);

CREATE TABLE baseline_points (
    report_year INTEGER, term VARCHAR, population VARCHAR, x DOUBLE, typical DOUBLE, learnt DOUBLE,
    learnt_low DOUBLE, learnt_high DOUBLE
);

CREATE TABLE baseline_terms (
    report_year INTEGER, term VARCHAR, population VARCHAR, firm BOOLEAN, effect DOUBLE, effect_low DOUBLE,
    effect_high DOUBLE, statement VARCHAR
);

CREATE TABLE budget_curve (
    report_year INTEGER, yearly_budget DOUBLE, rewinds_per_year INTEGER, is_set BOOLEAN, rewinds INTEGER,
    failures_avoided DOUBLE, net_benefit DOUBLE, rewinds_cured INTEGER, failures_avoided_cured DOUBLE,
    net_benefit_cured DOUBLE
);

CREATE TABLE decisions (
    unit_id VARCHAR, date DATE, cause VARCHAR, source_file VARCHAR, source_sheet VARCHAR, source_row INTEGER
);

CREATE TABLE estimated_areas (
    unit_id VARCHAR, source VARCHAR, area_m2 DOUBLE, scatter DOUBLE, overruled BOOLEAN
);

CREATE TABLE group_years (
    report_year INTEGER, dimension VARCHAR, name VARCHAR, year INTEGER, expected_typical DOUBLE,
    expected_adjusted DOUBLE, observed INTEGER
);

CREATE TABLE input_columns (
    run_id INTEGER, table_name VARCHAR, file VARCHAR, sheet VARCHAR, header_row INTEGER, rows INTEGER,
    layout VARCHAR, position INTEGER, header VARCHAR, taken_as VARCHAR, unit VARCHAR, sample VARCHAR,
    sample_read VARCHAR, remark VARCHAR
);

CREATE TABLE outage_durations (
    report_year INTEGER, failures INTEGER, unended INTEGER, mean_days DOUBLE, mean_days_low DOUBLE,
    mean_days_high DOUBLE, median_days DOUBLE, days_lost DOUBLE, capacity_lost_mwh DOUBLE
);

CREATE TABLE outage_episodes (
    unit_id VARCHAR, started TIMESTAMP, ended TIMESTAMP, hours DOUBLE, rows INTEGER, status VARCHAR, why VARCHAR,
    ongoing BOOLEAN, cause_code VARCHAR, date DATE, cause VARCHAR, days_lost DOUBLE, priority INTEGER,
    suggested VARCHAR, event_type VARCHAR, description VARCHAR, source_rows VARCHAR
);

CREATE TABLE outage_forecast (
    report_year INTEGER, dimension VARCHAR, name VARCHAR, year INTEGER, failures DOUBLE, days DOUBLE,
    days_low DOUBLE, days_high DOUBLE, capacity_mwh DOUBLE
);

CREATE TABLE outage_stakes (
    report_year INTEGER, dimension VARCHAR, name VARCHAR, direction VARCHAR, change VARCHAR
);

CREATE TABLE outage_summary (
    report_year INTEGER, rows INTEGER, episodes INTEGER, counted INTEGER, review INTEGER, decided INTEGER,
    causes_change BOOLEAN
);

CREATE TABLE outages (
    unit_id VARCHAR, started TIMESTAMP, ended TIMESTAMP, event_type VARCHAR, cause_code VARCHAR,
    description VARCHAR, event_id VARCHAR, revision VARCHAR, source_file VARCHAR, source_sheet VARCHAR,
    source_row INTEGER, ends_kept BOOLEAN
);

CREATE TABLE spell_years (
    spell_id INTEGER, year INTEGER, hours DOUBLE, estimated BOOLEAN, age_from DOUBLE, age_to DOUBLE, expected DOUBLE,
    observed INTEGER
);
INSERT INTO spell_years SELECT spell_id, year, hours, estimated, age_from, age_to, expected, observed FROM exposure;
DROP TABLE exposure;
-- OR REPLACE marks the name as ours already, so that nothing has to make way for it.
CREATE OR REPLACE VIEW exposure AS SELECT
    y.spell_id, s.unit_id, s.winding, y.year, s.plant, s.type, s.manufacturer, s.cooling, s.area_m2,
    y.hours, y.estimated, y.age_from, y.age_to, y.expected, y.observed
FROM spell_years AS y
JOIN spells AS s USING (spell_id);

-- The earlier report years were judged against the typical curve.
UPDATE fleet_summary SET baseline_learnt = false;
