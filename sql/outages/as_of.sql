-- `latest` is the last moment that can have happened: an end after it is only an estimate.
-- `as_of` is when the records end, and so how long an outage with no end is known to have lasted.
WITH bounds AS (
    SELECT
        max(make_date(year, coalesce(month, 12), 1) + INTERVAL 1 MONTH) AS hours_end,
        current_localtimestamp()::DATE::TIMESTAMP AS today,
        greatest(hours_end, today + INTERVAL 1 DAY) AS latest
    FROM hours
    WHERE hours IS NOT NULL
)

SELECT latest, greatest(
    least(hours_end, today),
    (SELECT max(if(ended <= latest, greatest(started, ended), started)) FROM outages WHERE started <= latest)
) AS as_of
FROM bounds
