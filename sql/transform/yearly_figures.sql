-- One row per unit and year of its span, from {first} to {last}, in which hours gives a figure: how many it gives,
-- their total, and the part of a year that they cover.
WITH given AS NOT MATERIALIZED (
    SELECT
        spans.unit_key, year, month, {figure} AS figure,
        least(year + 1, spans.span_to) - greatest(year, spans.span_from) AS in_span
    FROM hours
    JOIN unit_spans AS spans USING (unit_id)
    WHERE year BETWEEN {first} AND {last} AND {figure} IS NOT NULL
)

SELECT unit_key, year, 1 AS figures, figure AS total, in_span AS covered
FROM given
WHERE month IS NULL AND in_span > 0
UNION ALL
SELECT unit_key, year, count(*), sum(figure), count(*) / 12
FROM given
WHERE month IS NOT NULL AND in_span > 0
GROUP BY unit_key, year
