ALTER TABLE fleet_summary ADD COLUMN expected_logged DOUBLE;
ALTER TABLE fleet_summary ADD COLUMN ratio_logged DOUBLE;
ALTER TABLE fleet_summary ADD COLUMN ratio_low_logged DOUBLE;
ALTER TABLE fleet_summary ADD COLUMN ratio_high_logged DOUBLE;

-- An earlier report with a late failure log gets the figures and the verdict that its headline gave.
UPDATE fleet_summary AS f
SET expected_logged = a.expected,
    ratio_logged = f.ratio * f.expected / a.expected,
    ratio_low_logged = f.ratio_low * f.expected / a.expected,
    ratio_high_logged = f.ratio_high * f.expected / a.expected
FROM allowances AS a
WHERE a.report_year = f.report_year AND a.dimension = 'fleet' AND a.allowance = 'log_start' AND a.expected > 0;

UPDATE fleet_summary
SET verdict = CASE WHEN ratio_low_logged > 1 THEN 'worse' WHEN ratio_high_logged < 1 THEN 'better' ELSE 'normal' END
WHERE expected_logged IS NOT NULL;
