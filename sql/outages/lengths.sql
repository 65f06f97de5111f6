-- How long each insulation failure kept its unit out.
SELECT days_lost AS days, ended IS NOT NULL AS has_ended, mw
FROM outage_episodes
LEFT JOIN rated_units USING (unit_id)
WHERE year(date) <= getvariable('year') AND days_lost > 0
ORDER BY ALL
