"""What a fleet's files came to, for comparing one form with another."""

import csv
import io
import re
from collections import Counter
from datetime import date

import openpyxl

from pipeline.ingest.issues import Issues
from pipeline.ingest.supply import Supply
from pipeline.settings import find_settings, load_settings
from tests.fleets import write_files

FATAL = ("error", "bad row")

CLEAN = {
    "units": "unit_id,plant,cooling,area_m2,commissioned,retired\n"
    "A,Fell,air,310,1988,\nB,Fell,hydrogen,250,1994,\nC,Holm,air,420,1975,2021-12-31\nD,Holm,air,180,2001,\n",
    "hours": "unit_id,year,hours\nA,2020,6000\nA,2021,7200\nB,2020,4800\nB,2021,3600\n"
    "C,2020,2400\nC,2021,1200\nD,2020,8400\nD,2021,6600\n",
    "failures": "unit_id,date,cause\nA,2020-04-21,insulation\nC,2021-02-17,external\nD,2021-09-30,test\n",
}
HOURS = {"A": (6000, 7200), "B": (4800, 3600), "C": (2400, 1200), "D": (8400, 6600)}
#: The clean fleet, as `content_of` and `read` should give it.
CONTENT = [
    [
        ("A", "Fell", "air", 310, date(1988, 1, 1), None),
        ("B", "Fell", "hydrogen", 250, date(1994, 1, 1), None),
        ("C", "Holm", "air", 420, date(1975, 1, 1), date(2021, 12, 31)),
        ("D", "Holm", "air", 180, date(2001, 1, 1), None),
    ],
    [(unit, year, hours) for unit, both in HOURS.items() for year, hours in zip((2020, 2021), both, strict=True)],
    [("A", date(2020, 4, 21), "insulation"), ("C", date(2021, 2, 17), "external"), ("D", date(2021, 9, 30), "test")],
]


def content_of(db):
    queries = (
        "SELECT unit_id, plant, cooling, area_m2, commissioned, retired FROM units",
        "SELECT unit_id, year, round(sum(hours), 6) FROM hours GROUP BY unit_id, year",
        "SELECT unit_id, date, cause FROM failures",
    )
    return [db.execute(f"FROM ({query}) ORDER BY ALL").fetchall() for query in queries]


def rows_in(source):
    """Each table's good rows as dicts, and the problems. With no warehouse, it is quick and compares no tables."""
    issues, tables = Issues(), {"units": [], "hours": [], "failures": []}
    for records in Supply(source, load_settings(find_settings(source)), issues).records():
        good = ~(records.bad | records.ignored)
        cells = zip(*(values.filter(good).to_pylist() for values in records.columns.values()), strict=True)
        tables.setdefault(records.table, []).extend(dict(zip(records.columns, row, strict=True)) for row in cells)
    return tables, issues.table.to_pylist()


def read(source):
    """As `content_of`, from `rows_in`, and the problems."""
    tables, issues = rows_in(source)
    names = ("unit_id", "plant", "cooling", "area_m2", "commissioned", "retired")
    hours = Counter()
    for row in tables["hours"]:
        hours[row["unit_id"], row["year"]] += row["hours"] or 0
    content = (
        [tuple(map(row.get, names)) for row in tables["units"]],
        [(*key, round(total, 6)) for key, total in hours.items()],
        [(row["unit_id"], row["date"], row.get("cause", "insulation")) for row in tables["failures"]],
    )
    return [sorted(rows, key=str) for rows in content], issues


def said(issues, *severities):
    """The issues of these severities, as one text."""
    return "\n".join(
        "{kind}: {file}, {sheet}, row {row_number}, {column_name}, {value}: {message} {remedy}".format(**issue)
        for issue in issues
        if issue["severity"] in severities
    )


def with_column(table, header, *cells):
    """A clean table with further columns at its end. The cells are dealt to its rows in turn."""
    first, *rows = CLEAN[table].splitlines()
    return "\n".join([f"{first},{header}", *(f"{row},{cells[at % len(cells)]}" for at, row in enumerate(rows))])


def wide(header, cells="{},{}"):
    """The clean hours with a row per unit. `cells` places its two years' figures."""
    return "\n".join([f"unit_id,{header}", *(f"{unit},{cells.format(*both)}" for unit, both in HOURS.items())])


def write_workbook(path, **sheets):
    """Each sheet is given as CSV. Figures, dates, errors and formulas become cells of those types."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(io.StringIO(text)):
            sheet.append([_typed(cell) for cell in row])
    book.save(path)
    return path


def _typed(cell):
    if re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", cell):
        return float(cell)
    return date.fromisoformat(cell) if re.fullmatch(r"[129]\d{3}-\d\d-\d\d", cell) else cell or None


def write_changed(folder, form="csv", **changes):
    """The clean fleet, with these files in place of its own or beside them. Only they take the `form`."""
    books = {name: text for name, text in changes.items() if form == "xlsx" and name != "settings" and text}
    write_files(folder, **{name: text for name, text in (CLEAN | changes).items() if text and name not in books})
    for name, text in books.items():
        write_workbook(folder / f"{name}.xlsx", Sheet1=text)
    return folder
