"""One header or cell of a clean fleet is spoilt. The result is the same, or the change is named, or the run stops."""

import csv
import io
import random

import pytest

import pipeline
from pipeline.ingest.tables import TABLES
from tests.ingest.reading import CLEAN, FATAL, rows_in, said, wide, write_changed

FLEETS = {
    "units": "unit_id,plant,type,manufacturer,cooling,area_m2,commissioned,retired,hours_before,rating_mw\n"
    "A,Fell,T1,Elm,air,310,1988,2040,90000,120\nB,Fell,T1,Elm,hydrogen,250,1994,2045,80000,200\n"
    "C,Holm,T2,Oak,air,420,1975,2021-12-31,70000,300\nD,Holm,T2,Oak,air,180,2001,2050,60000,60",
    "hours": "\n".join(f"{line},{at * 7 if at else 'starts'}" for at, line in enumerate(CLEAN["hours"].splitlines())),
    "hours by year": wide("2020,2021"),
    "failures": CLEAN["failures"],
    "rewinds": "unit_id,date,scope,contractor,area_m2\nA,2020-06-15,partial,Ash,310\nB,2021-03-20,full,Yew,260",
    "moves": "unit_id,date,plant\nB,2021-05-17,Holm\nD,2020-08-19,Fell",
    "plans": "unit_id,year,hours,action\nA,2023,4000,rewind\nB,2024,3000,retire",
    "outages": "unit_id,started,ended,event_type,cause_code,description\n"
    "A,2020-04-21 10:00,2020-06-15 08:00,U1,4520,Stator earth fault\n"
    "B,2021-01-13 09:30,2021-01-14 12:00,U2,1000,Tube leak",
}
HEADERS = ["", "x", "Column 7", "#REF!", "{} new", "old {}", "{}2", "{}?", "{cut}", "{swapped}", "{upper}", " {} "]
BLANKS = ["", "-", "n/a", "#N/A"]
CELLS = ["#REF!", "Err:502", "####", " {} ", "{} "]
#: These would make another name, which no reader can know to be wrong.
NOT_FOR_NAMES = ["tbc", "{}?", "{}x", "~{}", "<{}", "{} {}", "{}/", "({})", "-{}"]
NAMES = ("plant", "type", "manufacturer", "contractor", "event_type", "cause_code", "description")
#: A blank here means something: not retired, no action, the winding's area as before.
MAY_BE_BLANK = {
    "units": ("retired",),
    "rewinds": ("contractor", "area_m2"),
    "plans": ("hours", "action"),
    "outages": ("ended", "event_type", "cause_code", "description"),
}
#: No default stands in for these, so a note is enough where their header is not known.
WITHOUT_DEFAULT = ("type", "manufacturer", "contractor", "rating_mw")


def changes():
    """Every change, as the table's form, the row from 0, the column, and the new text."""
    for form, text in FLEETS.items():
        rows = list(csv.reader(io.StringIO(text)))
        for column, header in enumerate(rows[0]):
            spoilt = {"cut": header[:-1], "swapped": header[1] + header[0] + header[2:], "upper": header.upper()}
            yield from ((form, 0, column, way.format(header, **spoilt)) for way in HEADERS)
            for row in (1, len(rows) - 1):
                ways = (
                    CELLS + BLANKS * (header not in MAY_BE_BLANK.get(form, ())) + NOT_FOR_NAMES * (header not in NAMES)
                )
                yield from ((form, row, column, way.replace("{}", rows[row][column])) for way in ways)


def our_columns(folder, table):
    tables, issues = rows_in(folder)
    return [[row.get(field.name) for field in TABLES[table]] for row in tables.get(table, [])], issues


def outcome(folder, form, row, column, text, extension):
    table, rows = form.split()[0], list(csv.reader(io.StringIO(FLEETS[form])))
    clean, _ = our_columns(write_changed(folder / "clean", **{table: FLEETS[form]}), table)
    header, rows[row][column] = rows[0][column], text
    source = write_changed(folder / "changed", extension, **{table: "\n".join(map(",".join, rows))})
    found, issues = our_columns(source, table)
    if said(issues, *FATAL):
        return "stop"
    if found == clean:
        return "same"

    def is_named(issues):
        there = [issue for issue in issues if issue["file"].startswith((table, "units"))]
        if row:
            # A blank that is estimated is a note.
            return any(issue["row_number"] == row + 1 or rows[row][0] == issue["value"] for issue in there)
        if header in WITHOUT_DEFAULT and f"'{text}'" in said(there, "note"):
            return True
        names = (text.strip() or str(column + 1), None)
        return any(issue["severity"] != "note" and issue["column_name"] in names for issue in there)

    try:
        return "named" if is_named(issues) or is_named(pipeline.check(source).problems.to_pylist()) else "silent"
    except pipeline.InputError:
        return "stop"


@pytest.mark.parametrize("change", random.Random(0).sample(list(changes()), 60), ids=str)
def test_no_change_is_misread_in_silence(tmp_path, change):
    extension = random.Random(str(change)).choice(["csv", "xlsx"])
    assert outcome(tmp_path, *change, extension) != "silent"
