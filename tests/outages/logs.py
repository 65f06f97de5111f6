"""Small outage logs for tests."""

from tests.fleets import steady_units

FIELDS = ("started", "ended", "event_type", "cause_code", "description")


def log(unit, *rows):
    """Each row is text such as "2010-03-01 | 2010-04-01 | U1 | 4520 | ground fault"."""
    return [
        {"unit_id": unit, **dict.fromkeys(FIELDS), **dict(zip(FIELDS, map(str.strip, row.split("|")), strict=False))}
        for row in rows
    ]


def fleet_with(rows, units=3, **tables):
    """Units that run from 2001 to 2020, with this log."""
    return steady_units(units, commissioned="2001-01-01") | {"outages": rows, **tables}
