"""What workbooks hide, what maintenance systems export, and code pages."""

from datetime import date

import openpyxl
import pytest
import xlsxwriter
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.fleets import write_files
from tests.ingest.reading import CLEAN, CONTENT, FATAL, read, rows_in, said, wide, write_changed

ROWS = [line.split(",") for line in CLEAN["failures"].replace("unit_id", "Unit ID").splitlines()]


def lines(left, between, right, widths=(8, 12, 12)):
    return [left + between.join(map(str.ljust, row, widths)) + right for row in ROWS]


def ruled(rule, left, between, right):
    header, *rows = lines(left, between, right)
    return "\n".join([rule, header, rule, *rows, rule])


def page(cell="td", before="", after=""):
    rows = "".join("<tr>" + "".join(f"<{cell}>{text}&nbsp;</{cell}>" for text in row) + "</tr>\n" for row in ROWS)
    return f"{before}<table border=1>{rows}</table>{after}"


def spreadsheet_xml():
    cell = '<Cell><Data ss:Type="String">{}</Data></Cell>'
    rows = "".join(f"<Row>{''.join(map(cell.format, row))}</Row>" for row in ROWS)
    return f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="A"><Table>{rows}</Table></Worksheet></Workbook>'


_HEADER, *_BODY = lines("|", "|", "|")
_RULE = "-" * 36
EXPORTS = {
    "bars and dashes": (".txt", "22.03.2022   Dynamic List Display   1\n" + ruled(_RULE, "|", "|", "|")),
    "bars and crosses": (".txt", ruled("+----------+--------------+--------------+", "| ", " | ", " |")),
    "drawn boxes": (".txt", ruled("├────────┼────────────┼────────────┤", "│", "│", "│")),
    "two pages": (
        ".txt",
        "\n".join([_RULE, _HEADER, _RULE, _BODY[0], _RULE, "\fFailures, page 2", _RULE, _HEADER, _RULE, *_BODY[1:]]),
    ),
    "Markdown": (".txt", "\n".join([_HEADER, "|:--|:--|--:|", *_BODY])),
    "psql": (".txt", ruled("---------+--------------+-------------", " ", " | ", "") + "\n(3 rows)\n"),
    "sqlcmd": (".txt", ruled("-------- ------------ ------------", "", " ", "") + "\n\n(3 rows affected)\n"),
    "tabs named xls": (".xls", "\n".join(map("\t".join, ROWS))),
    "a bare table": (".xls", page()),
    "a table in capitals": (".xls", page("TD").replace("table", "TABLE")),
    "a whole page": (".xls", page("th", "<!DOCTYPE html><html><style>td{}</style><h1>Failures</h1>", "</html>")),
    "a page with a table of titles": (".xls", page(before="<table><tr><td colspan=3>Failures</td></tr></table>")),
    "a page in a mail archive": (
        ".xls",
        "MIME-Version: 1.0\nContent-Type: multipart/related; boundary=B\n\n--B\nContent-Type: text/html\n"
        "Content-Transfer-Encoding: quoted-printable\n\n"
        + page().replace("=", "=3D").replace("ext", "e=\nxt")
        + "\n--B--",
    ),
    "Excel 2003 XML": (".xls", spreadsheet_xml()),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export(tmp_path, name):
    extension, text = EXPORTS[name]
    (write_changed(tmp_path, failures=None) / f"failures{extension}").write_text(text, encoding="utf-8")
    content, issues = read(tmp_path)
    assert (said(issues, *FATAL, "warning"), content) == ("", CONTENT)


@pytest.mark.parametrize("extension", ["xlsx", "xls"])
@pytest.mark.parametrize("formatted", [True, False])
def test_days_counted_from_1904(tmp_path, extension, formatted):
    path = write_changed(tmp_path, failures=None) / f"failures.{extension}"
    rows = [ROWS[0], *([unit, (day - date(1904, 1, 1)).days, cause] for unit, day, cause in CONTENT[2])]
    form = "yyyy-mm-dd" if formatted else "General"
    if extension == "xls":
        book = xlwt.Workbook()
        book.dates_1904, sheet, style = True, book.add_sheet("A"), xlwt.easyxf(num_format_str=form)
        for line, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(line, column, cell, style)
    else:
        book = openpyxl.Workbook()
        book.epoch = CALENDAR_MAC_1904
        for line, row in enumerate(rows, start=1):
            book.active.append(row)
            book.active.cell(line, 2).number_format = form
    book.save(path)
    assert read(tmp_path)[0] == CONTENT


@pytest.mark.parametrize(
    ("files", "place"),
    [
        ({"failures": CLEAN["failures"] + "=A2,=B2,=C2"}, "row 5, unit_id"),
        ({"hours": CLEAN["hours"].replace("3600", "=C4-1200")}, "row 5, hours"),
        ({"hours": wide("2020,=B1+1")}, "row 1, 3"),
    ],
)
def test_a_formula_without_a_value_stops(tmp_path, files, place):
    errors = said(read(write_changed(tmp_path, "xlsx", **files))[1], *FATAL)
    assert place in errors
    assert "save it" in errors


def test_an_error_cell_in_an_old_workbook_stops(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("A")
    for line, row in enumerate([ROWS[0], ROWS[1][:2]]):
        for column, cell in enumerate(row):
            sheet.write(line, column, cell)
    sheet.row(1).set_cell_error(2, "#REF!")
    book.save(write_changed(tmp_path, failures=None) / "failures.xls")
    assert "row 2, cause, #REF!" in said(read(tmp_path)[1], *FATAL)


@pytest.mark.parametrize("value", [3600, 0])
def test_a_formula_is_read_by_its_value_unless_that_is_a_librarys_zero(tmp_path, value):
    with xlsxwriter.Workbook(write_changed(tmp_path, hours=None) / "hours.xlsx") as book:
        sheet = book.add_worksheet()
        for line, row in enumerate([("unit_id", "year", "hours"), *CONTENT[1]]):
            sheet.write_row(line, 0, row)
        sheet.write_formula("C5", "=C4-1200", value=value)
    content, issues = read(tmp_path)
    assert content == CONTENT if value else "row 5, hours" in said(issues, *FATAL)


@pytest.mark.parametrize(("cell", "mark", "hours"), [(6.125, ",", 6.125), ("6.125", ",", 6125), ("6.125", None, 6.125)])
def test_a_point_in_a_text_cell_may_mark_thousands(tmp_path, cell, mark, hours):
    write_changed(tmp_path, hours=None, settings=mark and f"input.decimal_mark = '{mark}'")
    with xlsxwriter.Workbook(tmp_path / "hours.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["unit_id", "year", "hours"])
        sheet.write_row(1, 0, ["A", 2020, cell])
    content, issues = read(tmp_path)
    assert content[1] == [("A", 2020, hours)]
    assert ("decimal_mark" in said(issues, "warning")) == (mark is None)


def test_a_duration_cell_is_hours(tmp_path):
    with xlsxwriter.Workbook(write_changed(tmp_path, hours=None) / "hours.xlsx") as book:
        sheet, duration = book.add_worksheet(), book.add_format({"num_format": "[h]:mm"})
        sheet.write_row(0, 0, ["unit_id", "year", "hours"])
        for line, hours in enumerate([7012.5, 0.5, 0], start=1):
            sheet.write_row(line, 0, ["A", 2019 + line])
            sheet.write(line, 2, hours / 24, duration)
    assert read(tmp_path)[0][1] == [("A", 2020, 7012.5), ("A", 2021, 0.5), ("A", 2022, 0)]


PLANTS = [
    ("gbk", ["三峡电站", "葛洲坝", "大亚湾核电站"]),
    ("gbk", ["华能", "大唐"]),
    ("gbk", ["北仑电厂"]),
    ("shift_jis", ["黒部川第四発電所", "奥只見", "姫路第二"]),
    ("shift_jis", ["横浜", "川崎"]),
    ("shift_jis", ["ひたちなか", "ｶｼﾏ火力"]),
    ("cp949", ["당진화력", "보령화력", "소양강"]),
    ("cp949", ["태안", "영흥"]),
    ("cp949", ["삼천포"]),
    ("big5", ["台中發電廠", "興達發電廠", "明潭"]),
    ("euc_jp", ["黒部川第四発電所", "ひたちなか"]),
    ("cp1250", ["Bełchatów", "Łaziska", "Dlouhé stráně", "Żarnowiec"]),
    ("cp866", ["Братская ГЭС", "Костромская ГРЭС"]),
    ("koi8_r", ["Братская ГЭС", "Костромская ГРЭС"]),
    ("cp1251", ["ТЭЦ-21", "ГРЭС №3", "«Северная»"]),
    ("cp1251", ["Дніпровська ГЕС", "Київська", "Зміївська ТЕС"]),
    ("cp1251", ["ТЭЦ", "ГЭС"]),
    ("cp1252", ["Älvkarleby", "Sønderå", "São Simão", "L’Île"]),
]


@pytest.mark.parametrize(("encoding", "plants"), PLANTS)
def test_a_code_page_is_told_by_its_letters(tmp_path, encoding, plants):
    units = "unit_id,plant\n" + "\n".join(f"G{at},{plant}" for at, plant in enumerate(plants))
    tables, issues = rows_in(write_files(tmp_path, units=units.encode(encoding)))
    assert [row["plant"] for row in tables["units"]] == plants
    assert [issue["kind"] for issue in issues] == ["encoding assumed"]
