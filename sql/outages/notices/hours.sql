-- An outage cannot have lasted through a year or month in which the unit ran. It is cut at the first such period.
-- Hours and logs are kept apart and seldom agree exactly, so a quarter of the period is allowed.
UPDATE notices AS n SET ended = c.back, open = false, cut = true
FROM (
    WITH spans AS (
        SELECT rid, unit_id, started, ended AS until FROM notices WHERE kind <> 'other' AND ended > started + INTERVAL 7 DAY
        UNION ALL
        -- rows.sql ends the other open rows, at the next row or the next year with hours.
        SELECT rid, unit_id, started, getvariable('as_of')
        FROM notices AS o
        ANTI JOIN notices AS later
            ON (later.unit_id, later.lane) = (o.unit_id, o.lane) AND (later.started > o.started OR later.ended > o.started)
        ANTI JOIN hours AS h ON h.unit_id = o.unit_id AND h.year > year(o.started) AND h.hours > 0
        WHERE open AND kind <> 'other'
    ),

    clashes AS (
        SELECT
            rid,
            make_date(year, coalesce(month, 1), 1)::TIMESTAMP AS opens,
            opens + to_months(if(month IS NULL, 12, 1)) AS closes,
            (epoch(closes) - epoch(opens)) / 3600 AS length,
            (epoch(least(until, closes)) - epoch(greatest(started, opens))) / 3600 AS hours_out,
            hours_out >= length - 24 AS throughout,
            greatest(started, opens) + to_hours(if(throughout, 0, greatest(length - h.hours, 0))::BIGINT) AS back
        FROM spans
        JOIN (SELECT unit_id, year, month, hours FROM hours WHERE from_meter IS NOT true) AS h USING (unit_id)
        WHERE year BETWEEN year(started) AND year(until) AND h.hours > if(throughout, 48, 1.25 * length - hours_out)
    )

    SELECT rid, min(back) AS back FROM clashes GROUP BY rid
) AS c
WHERE c.rid = n.rid;
