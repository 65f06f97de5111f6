-- The episodes that need no judging.
INSERT INTO outage_episodes (unit_id, started, ended, hours, rows, ongoing, cause_code, status, why)
SELECT unit_id, started, ended, hours, rows, ongoing, code, 'other', getvariable('why')
FROM episodes
LEFT JOIN (SELECT cause, min(cause_code) AS code FROM outage_codes GROUP BY cause) ON cause = lane // 2
WHERE registered AND NOT notable;
