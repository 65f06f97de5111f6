-- Restores each earlier row for which the input has none with the same key.
INSERT INTO units FROM old_units_as_given ANTI JOIN units USING (unit_id);

-- A year's figure replaces its months, and months replace their year's figure.
INSERT INTO hours
FROM old_hours AS o
ANTI JOIN hours AS n ON n.unit_id = o.unit_id AND n.year = o.year AND coalesce(n.month = o.month, true)
WHERE o.from_meter IS NULL;

INSERT INTO failures
FROM old_failures
ANTI JOIN (SELECT unit_id, date FROM failures UNION ALL FROM ignored_failures) USING (unit_id, date);

INSERT INTO meter_readings FROM old_meter_readings ANTI JOIN meter_readings USING (unit_id, date);
INSERT INTO rewinds FROM old_rewinds ANTI JOIN rewinds USING (unit_id, date);
INSERT INTO moves FROM old_moves ANTI JOIN moves USING (unit_id, date);
INSERT INTO plans FROM old_plans ANTI JOIN plans USING (unit_id, year);
INSERT INTO outages FROM old_outages ANTI JOIN outages USING (unit_id, started);
INSERT INTO decisions FROM old_decisions ANTI JOIN decisions USING (unit_id, date);
