INSERT INTO calendar_years BY NAME
WITH sums AS (
    SELECT
        year,
        count(*) AS pieces,
        sum(exact(area_m2)) AS area,
        sum(exact(hours)) / 1e9 AS hours,
        sum(exact(expected * 1e3)) / 1e12 AS expected,
        sum(observed) AS observed
    FROM exposure
    GROUP BY year
),

-- A unit whose year is split counts once, with the area that it had last.
repeats AS (
    SELECT year, sum(pieces - 1) AS pieces, sum(area) AS area
    FROM (
        SELECT year, count(*) AS pieces, sum(exact(area_m2)) - exact(arg_max(area_m2, spell_id)) AS area
        FROM exposure
        SEMI JOIN (
            SELECT spell_id, year(unnest([started, ended]))::INTEGER AS year
            FROM spell_dates
            WHERE started IS NOT NULL OR ended IS NOT NULL
        ) USING (spell_id, year)
        GROUP BY unit_id, year
    )
    GROUP BY year
),

others AS (
    SELECT
        year(date) AS year,
        count(*) FILTER (cause = 'external') AS external_failures,
        count(*) FILTER (cause = 'test') AS test_failures
    FROM failure_ages
    WHERE watched
    GROUP BY ALL
)

SELECT
    getvariable('year') AS report_year,
    year,
    sums.pieces - coalesce(repeats.pieces, 0) AS units,
    (sums.area - coalesce(repeats.area, 0)) / 1e9 AS area_m2,
    hours, expected, observed,
    if(observed IS NULL, NULL, coalesce(others.external_failures, 0)) AS external_failures,
    if(observed IS NULL, NULL, coalesce(others.test_failures, 0)) AS test_failures,
    observed / area_m2 * 100 AS per_100_m2,
    observed / units AS per_unit
FROM sums
LEFT JOIN repeats USING (year)
LEFT JOIN others USING (year)
ORDER BY year;
