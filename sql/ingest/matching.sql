-- How a new row `n` of an append stands to a stored one `o`. A column that either leaves blank tells nothing.
CREATE OR REPLACE TEMP MACRO is_same_cause(n, o) AS
    coalesce(n.cause_code = o.cause_code, true) AND coalesce(n.event_type = o.event_type, true);

-- A correction may change the code or the type. A row that differs in both is another outage.
CREATE OR REPLACE TEMP MACRO may_be_one_outage(n, o) AS
    coalesce(n.event_id = o.event_id, true) AND coalesce(n.contribution = o.contribution, true)
    AND coalesce(n.cause_code = o.cause_code OR n.event_type = o.event_type, true);

CREATE OR REPLACE TEMP MACRO is_same_notice(n, o) AS
    may_be_one_outage(n, o)
    AND n.revision IS NOT DISTINCT FROM o.revision AND n.reported IS NOT DISTINCT FROM o.reported;

-- A bare month is stored as its 15th, and a bare year as another day.
CREATE OR REPLACE TEMP MACRO stands_for(rough, other) AS
    year(rough) = year(other) AND (day(rough) <> 15 OR month(rough) = month(other));

-- The stored failures that had only a year or a month, and that an append dates, and those that it gives so again.
CREATE OR REPLACE TEMP TABLE refinements (old_rid BIGINT, new_rid BIGINT, rough DATE, exact DATE, new_is_exact BOOLEAN);

CREATE OR REPLACE TEMP VIEW refined_failures AS
SELECT o.* REPLACE (coalesce(r.exact, o.date) AS date)
FROM old_failures AS o
LEFT JOIN refinements AS r ON r.old_rid = o.rowid;
