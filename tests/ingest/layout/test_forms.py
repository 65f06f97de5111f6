"""A fleet gives the same tables in every form that it can be kept in."""

import csv
import io
import tempfile
from datetime import date
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
import xlwt
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from odf import opendocument, text
from odf import table as ods
from pyarrow import parquet

from tests.fleets import ingested, write_files

FLEET = {
    "units": [
        ["unit_id", "plant", "type", "cooling", "area_m2", "commissioned"],
        ["7", "Северная", "ТГВ-200", "hydrogen", 292.5, date(2018, 3, 14)],
        ["007", "Северная", "ТГВ-200", "hydrogen", 1151, date(2018, 1, 2)],
        ["G 3", "South, Old", None, "air", 238, date(2019, 1, 1)],
    ],
    "hours": [
        ["unit_id", "year", "hours"],
        *(["7", year, hours] for year, hours in ((2018, 5100.5), (2019, 7000), (2020, 0))),
        *(["007", year, hours] for year, hours in ((2018, 8100), (2019, None), (2020, 950))),
        *(["G 3", year, hours] for year, hours in ((2019, 4000), (2020, 4100))),
    ],
    "failures": [
        ["unit_id", "date", "cause"],
        ["7", date(2019, 5, 6), "insulation"],
        ["G 3", date(2020, 11, 23), "external"],
    ],
}
RUSSIAN = {
    "unit_id": "Номер агрегата", "plant": "Электростанция", "type": "Тип", "cooling": "Охлаждение",
    "area_m2": "Площадь, м2",
    "commissioned": "Дата ввода", "year": "Год", "hours": "Наработка (ч)", "date": "Дата", "cause": "Причина",
    "hydrogen": "Водород", "air": "ВОЗДУШНОЕ", "insulation": "Изоляция", "external": "внешняя",
}  # fmt: skip


def assert_same(source, fleet=FLEET):
    db, issues = ingested(source)
    assert [issue for issue in issues if issue["severity"] in ("error", "bad row")] == []
    for name, (header, *rows) in fleet.items():
        found = db.execute(f"SELECT {', '.join(header)} FROM {name}").fetchall()
        assert sorted(map(list, found), key=str) == sorted(
            (
                [
                    float(c) if h in ("hours", "area_m2") and c is not None else c
                    for h, c in zip(header, row, strict=True)
                ]
                for row in rows
            ),
            key=str,
        )


def as_text(rows, separator=",", line_end="\n"):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator=line_end).writerows(rows)
    return stream.getvalue()


def write_book(path, sheets):
    if path.suffix == ".xls":
        book, day = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for line, row in enumerate(rows):
                for column, cell in enumerate(row):
                    sheet.write(line, column, cell, *[day] * isinstance(cell, date))
        book.save(path)
        return
    with pd.ExcelWriter(path, engine={".xlsx": "openpyxl", ".ods": "odf"}[path.suffix]) as book:
        for name, rows in sheets.items():
            pd.DataFrame(rows, dtype=object).to_excel(book, sheet_name=name, header=False, index=False)


@st.composite
def styled(draw, name):
    """One table's rows, as some person might have typed them."""
    header, *rows = FLEET[name]
    if name == "hours" and draw(st.booleans()):
        figures = {(unit, year): hours for unit, year, hours in rows}
        header = ["unit_id", 2018, 2019, 2020]
        rows = [[unit, *(figures.get((unit, year)) for year in header[1:])] for unit in ("7", "007", "G 3")]
    word = draw(st.sampled_from([str, str.upper, lambda w: f" {w.replace('_', ' ').title()} ", lambda w: RUSSIAN[w]]))
    number = draw(
        st.sampled_from(
            [
                None,
                lambda v: str(v).replace(".", ","),
                lambda v: f"{v:,}",
                lambda v: f"{v:,}".replace(",", "\u00a0").replace(".", ","),
            ]
        )
    )
    day = draw(st.sampled_from([None, "%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y", "%d/%m/%Y 08:15"]))
    blank, seven = draw(st.sampled_from([None, "N/A", "–"])), draw(st.sampled_from(["7", 7, 7.0]))

    def cell(column, value):
        if value is None:
            return blank
        if isinstance(value, date):
            return value.strftime(day) if day else value
        if isinstance(value, str):
            return word(value) if value in RUSSIAN else seven if value == "7" else value
        return number(value) if number and column != "year" else value

    lines = [[cell(*pair) for pair in zip(header, row, strict=True)] for row in rows]
    lines.insert(0, [word(title) if isinstance(title, str) else title for title in header])
    if draw(st.booleans()):
        width = len(header)
        title, empty = ["Fleet records; do not edit", *[None] * (width - 1)], [None] * width
        lines = [title, empty, *lines[:2], empty, *lines[2:], ["Total", *[None] * (width - 2), 99999]]
        lines = [[None, *line] for line in lines]
    return lines


@settings(max_examples=40, phases=[Phase.generate])
@given(data=st.data())
def test_any_mixture_of_forms_gives_the_same_tables(data):
    with tempfile.TemporaryDirectory() as scratch:
        for name in FLEET:
            lines = data.draw(styled(name))
            path = Path(scratch) / f"{name}.{data.draw(st.sampled_from(['csv', 'csv', 'tsv', 'xlsx', 'xls', 'ods']))}"
            if path.suffix in (".csv", ".tsv"):
                separator = "\t" if path.suffix == ".tsv" else data.draw(st.sampled_from(",;|"))
                content = as_text(lines, separator, data.draw(st.sampled_from(["\n", "\r\n", "\r"])))
                path.write_bytes(
                    content.encode(data.draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1251"])))
                )
            else:
                write_book(path, {"Sheet1": lines})
        assert_same(Path(scratch))


@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods"])
def test_one_workbook_with_a_sheet_per_table(tmp_path, extension):
    path = tmp_path / f"fleet.{extension}"
    write_book(
        path,
        {
            "Cover": [["Our fleet"]],
            "Генераторы": FLEET["units"],
            "Operating Hours": FLEET["hours"],
            "failures": FLEET["failures"],
        },
    )
    assert_same(path)
    assert_same(tmp_path)


def test_parquet_with_typed_columns(tmp_path):
    for name, (header, *rows) in FLEET.items():
        parquet.write_table(
            pa.Table.from_pylist([dict(zip(header, row, strict=True)) for row in rows]), tmp_path / f"{name}.parquet"
        )
    assert_same(tmp_path)


def test_a_long_number_in_parquet_keeps_its_digits(tmp_path):
    parquet.write_table(
        pa.table({"unit_id": [123456789012.0], "cooling": ["air"], "area_m2": [100]}), tmp_path / "units.parquet"
    )
    db, _ = ingested(write_files(tmp_path, hours="unit_id,year,hours\n123456789012,2020,5"))
    assert db.execute("SELECT unit_id FROM hours").fetchall() == [("123456789012",)]


def test_a_table_over_several_files(tmp_path):
    header, *rows = FLEET["hours"]
    files = {
        f"hours_{year}": as_text([header, *(row for row in rows if row[1] == year)]) for year in (2018, 2019, 2020)
    }
    assert_same(write_files(tmp_path, units=as_text(FLEET["units"]), failures=as_text(FLEET["failures"]), **files))


@pytest.mark.parametrize(
    ("encoding", "plant"), [("cp1252", "Müller Straße"), ("cp1252", "Génissiat"), ("cp1251", "Братская ГЭС")]
)
def test_code_pages_are_told_apart(tmp_path, encoding, plant):
    units = f"unit_id;plant;cooling;area_m2\nA;{plant};air;100".encode(encoding)
    db, issues = ingested(write_files(tmp_path, units=units, hours="unit_id,year,hours\nA,2020,1"))
    assert db.execute("SELECT plant FROM units").fetchall() == [(plant,)]
    assert [issue["kind"] for issue in issues] == ["encoding assumed"]


MERGED = [
    ["plant", "unit_id"],
    ["North", "A"],
    [None, "B"],
    ["South", "C"],
    [None, "D"],
    ["East", "E"],
    ["West", "F"],
    ["Mid", "G"],
]


def merged_xlsx(folder):
    book = openpyxl.Workbook()
    for row in MERGED:
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(folder / "units.xlsx")


def merged_ods(folder):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), ods.Table(name="Sheet1")
    for row in MERGED:
        sheet.addElement(line := ods.TableRow())
        for value in row:
            cell = (
                ods.TableCell(valuetype="string", numberrowsspanned=1 + (value == "North"))
                if value
                else ods.CoveredTableCell()
            )
            if value:
                cell.addElement(text.P(text=value))
            line.addElement(cell)
    book.spreadsheet.addElement(sheet)
    book.save(str(folder / "units.ods"))


@pytest.mark.parametrize("write", [merged_xlsx, merged_ods])
def test_a_merged_plant_fills_its_own_rows_only(tmp_path, write):
    write(tmp_path)
    db, _ = ingested(tmp_path)
    assert db.execute("SELECT plant FROM units ORDER BY unit_id LIMIT 4").fetchall() == [
        ("North",),
        ("North",),
        ("South",),
        (None,),
    ]


def test_a_merged_plant_saved_as_csv_is_filled_with_a_warning(tmp_path):
    db, issues = ingested(write_files(tmp_path, units=as_text(MERGED[:5])))
    assert db.execute("SELECT list(plant ORDER BY unit_id) FROM units").fetchall() == [
        (["North", "North", "South", "South"],)
    ]
    assert "blank cells filled" in {issue["kind"] for issue in issues}
    db, _ = ingested(write_files(tmp_path, settings="[input]\nfill_down = []"))
    assert db.execute("SELECT count(plant) FROM units").fetchall() == [(2,)]


UNIT = "unit_id,cooling,area_m2\nA,air,100"


@pytest.mark.parametrize(
    "hours",
    [
        "unit_id,year,month,hours\nA,2020,1,700\nA,2020,2,600",
        "unit_id,year,month,hours\nA,2020,Jan,700\nA,2020,февраль,600",
        "unit_id,month,hours\nA,2020-01,700\nA,February 2020,600",
    ],
)
def test_hours_by_month(tmp_path, hours):
    db, _ = ingested(write_files(tmp_path, units=UNIT, hours=hours))
    assert db.execute("SELECT year, month, hours FROM hours ORDER BY ALL").fetchall() == [
        (2020, 1, 700),
        (2020, 2, 600),
    ]


@pytest.mark.parametrize(
    "hours",
    [
        "Unit;Наработка, тыс. ч;\n;2019;2020\nA;6,5;7",
        "Unit;Hours;\nUnit;2019 г.;2020 г.\nA;6500;7000",
        "unit_id,year,hours\n,,thousand h\nA,2019,6.5\nA,2020,7",
    ],
)
def test_a_header_of_two_rows(tmp_path, hours):
    db, _ = ingested(write_files(tmp_path, units=UNIT, hours=hours))
    assert db.execute("SELECT year, hours FROM hours ORDER BY ALL").fetchall() == [(2019, 6500), (2020, 7000)]


def test_meter_readings_become_hours_and_a_starting_age(tmp_path):
    # 7,310 hours over the 731 days of 2020 and 2021 are 10 a day.
    readings = "unit_id,date,total_hours\nA,2018-12-31,50000\nA,2020-01-01,56000\nA,2021-12-31,63310"
    db, _ = ingested(write_files(tmp_path, units=UNIT, hours=readings))
    assert db.execute("SELECT year, month, hours FROM hours ORDER BY ALL").fetchall() == [
        (2019, None, 6000),
        (2020, None, 3660),
        (2021, None, 3650),
    ]
    assert db.execute("SELECT hours_before FROM units").fetchall() == [(50000,)]


def test_a_year_that_readings_cover_in_part_is_given_by_months(tmp_path):
    db, _ = ingested(
        write_files(tmp_path, units=UNIT, hours="unit_id,date,total_hours\nA,2020-10-31,100\nA,2020-12-31,710")
    )
    assert db.execute("SELECT month, hours FROM hours ORDER BY ALL").fetchall() == [(11, 300), (12, 310)]


def test_a_sites_own_names_keys_and_codes(tmp_path):
    settings = """
        files = { units = "register.csv", failures = "events*.csv" }
        columns.units.unit_id = ["Plant code", "Unit no"]
        columns.hours = { unit_id = ["P", "N"], hours = "SH" }
        columns.failures = { unit_id = ["P", "N"], cause = "Code" }
        values.cause = { "4520" = "insulation", "1000" = "ignore" }
        defaults = { cooling = "air", area_m2 = 250 }
    """
    db, issues = ingested(
        write_files(
            tmp_path,
            settings=settings,
            register="Plant code,Unit no,Colour\n1,11,red\n11,1,blue\n1/1,1,\n1,1/1,",
            hours="P,N,Year,SH\n1,11.0,2020,10",
            events_1="P,N,Date,Code\n1,11,2020-05-05,4520.0\n99,9,no date,1000",
        )
    )
    assert {issue["severity"] for issue in issues} == {"note"}
    assert db.execute("SELECT count(DISTINCT unit_id), max(Colour) FROM units").fetchall() == [(4, "red")]
    assert db.execute("SELECT unit_id, cause FROM failures JOIN hours USING (unit_id)").fetchall() == [
        ("1/11", "insulation")
    ]


def test_spellings_of_a_group_merge_but_unit_ids_never_do(tmp_path):
    units = "unit_id,type\na-1,TГB 200\nA-1,ТГВ-200\nА-1,ТГВ-200"
    db, issues = ingested(
        write_files(tmp_path, units=units, hours="unit_id,year,hours\na-1,2020,1\nA-1,2020,1\nА-1,2020,1")
    )
    assert db.execute("SELECT type, area_m2, cooling, count(*) FROM units GROUP BY ALL").fetchall() == [
        ("ТГВ-200", 292, "hydrogen", 3)
    ]
    assert [(i["row_number"], i["value"]) for i in issues if i["kind"] == "names merged"] == [(2, "TГB 200")]
