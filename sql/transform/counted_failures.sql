-- One row per failure that the method counts: an insulation failure of a unit under observation.
CREATE OR REPLACE TEMP VIEW counted_failures AS
SELECT spell_id, year(date)::INTEGER AS year, year_time(date) AS t, age_hours
FROM failure_ages
WHERE watched AND cause = 'insulation';
