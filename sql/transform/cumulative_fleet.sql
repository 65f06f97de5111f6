INSERT INTO cumulative BY NAME
SELECT
    report_year, 'fleet' AS dimension, 'fleet' AS name, year,
    sum(exact(expected)) OVER so_far / 1e9 AS expected,
    sum(observed) OVER so_far AS observed
FROM calendar_years
WHERE report_year = getvariable('year')
WINDOW so_far AS (ORDER BY year)
ORDER BY year;
