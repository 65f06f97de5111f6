-- What spells and exposure are made from, besides unit_years. Another connection writes those, and sees only `memory`.
CREATE OR REPLACE TABLE memory.yearly_failures AS
SELECT spell_id, year, count(*)::INTEGER AS failures FROM counted_failures GROUP BY ALL;

CREATE OR REPLACE TABLE memory.aged_spells AS
SELECT s.*, c.curve, a.t_from, a.t_to, a.origin, a.fill_hours, a.age_from, a.age_to, a.working
FROM spell_dates AS s
JOIN spell_curves AS c USING (spell_id)
LEFT JOIN spell_ages AS a USING (spell_id);
