-- The rewind programme, and the follow-up of earlier advice.
CREATE TABLE programme (
    report_year INTEGER, year INTEGER, unit_id VARCHAR, cost DOUBLE, committed BOOLEAN, failures_avoided DOUBLE,
    net_benefit DOUBLE, best_year INTEGER, delay_cost DOUBLE, year_cured INTEGER
);
CREATE TABLE programme_alternatives (
    report_year INTEGER, percent INTEGER, year INTEGER, unit_id VARCHAR, cost DOUBLE, committed BOOLEAN
);
CREATE TABLE programme_budgets (
    report_year INTEGER, percent INTEGER, yearly_budget DOUBLE, rewinds INTEGER, spending DOUBLE, failures DOUBLE,
    days_out DOUBLE, present_cost DOUBLE, gap DOUBLE
);
CREATE TABLE programme_delays (
    report_year INTEGER, unit_id VARCHAR, years_late INTEGER, year INTEGER, extra_cost DOUBLE, extra_failures DOUBLE
);
CREATE TABLE programme_left_out (
    report_year INTEGER, rank INTEGER, unit_id VARCHAR, reason VARCHAR, best_year INTEGER, cost DOUBLE,
    net_benefit DOUBLE, break_even_cost DOUBLE, why VARCHAR
);
CREATE TABLE programme_summary (
    report_year INTEGER, status VARCHAR, first_year INTEGER, last_year INTEGER, horizon_years INTEGER,
    yearly_budget DOUBLE, carry_over BOOLEAN, most_per_year INTEGER, rewinds INTEGER, spending DOUBLE, failures DOUBLE,
    failures_without DOUBLE, days_per_failure DOUBLE, present_cost DOUBLE, present_cost_without DOUBLE, method VARCHAR,
    gap DOUBLE, gap_share DOUBLE, unpriced_units INTEGER, pay_over_20_years INTEGER
);
CREATE TABLE programme_years (
    report_year INTEGER, year INTEGER, rewinds INTEGER, spending DOUBLE, committed_spending DOUBLE, budget DOUBLE,
    available DOUBLE, overcommitted VARCHAR, failures_with DOUBLE, failures_without DOUBLE, days_with DOUBLE,
    days_without DOUBLE
);
CREATE TABLE rewind_courses (
    report_year INTEGER, unit_id VARCHAR, rewind_cost DOUBLE, last_year INTEGER, committed_years INTEGER[],
    present_costs DOUBLE[], failures DOUBLE[]
);
CREATE TABLE cure_evidence (
    report_year INTEGER, dimension VARCHAR, name VARCHAR, date DATE, verdict VARCHAR, ratio_before DOUBLE,
    observed INTEGER, expected_cured DOUBLE, expected_uncured DOUBLE, chance_cured DOUBLE, years_to_tell DOUBLE,
    why VARCHAR
);
CREATE TABLE follow_up (
    report_year INTEGER, action VARCHAR, dimension VARCHAR, name VARCHAR, status VARCHAR, why VARCHAR, reason VARCHAR,
    from_year INTEGER, rank INTEGER, rank_now INTEGER, date DATE, year INTEGER, settings VARCHAR[]
);
CREATE TABLE forecast_scores (
    report_year INTEGER, from_year INTEGER, expected DOUBLE, low INTEGER, high INTEGER, observed INTEGER,
    verdict VARCHAR
);
CREATE TABLE programme_changes (
    report_year INTEGER, from_year INTEGER, unit_id VARCHAR, year_before INTEGER, year INTEGER, reason VARCHAR,
    date DATE, settings VARCHAR[], why VARCHAR
);
CREATE TABLE risk_moves (
    report_year INTEGER, from_year INTEGER, rank INTEGER, unit_id VARCHAR, probability_before DOUBLE,
    probability DOUBLE, reason VARCHAR, date DATE, settings VARCHAR[], why VARCHAR
);
