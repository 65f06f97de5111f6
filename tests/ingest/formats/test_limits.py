"""Small files that would unpack to a huge size."""

import openpyxl
import pyarrow as pa
import pytest
from odf import opendocument, table, text
from pyarrow import parquet

from pipeline.ingest import limits
from tests.ingest.reading import CLEAN, CONTENT, FATAL, read, said, write_changed


def far_xlsx(path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["BZ900000"] = "unit_id", "stray"
    book.save(path)


def far_ods(path):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet1")
    for gap, word in ((0, "unit_id"), (77, "stray")):
        row, cell = table.TableRow(), table.TableCell(valuetype="string")
        if gap:
            sheet.addElement(table.TableRow(numberrowsrepeated=899_998))
            row.addElement(table.TableCell(numbercolumnsrepeated=gap))
        cell.addElement(text.P(text=word))
        row.addElement(cell)
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.save(str(path))


@pytest.mark.parametrize(("name", "write"), [("hours.xlsx", far_xlsx), ("hours.ods", far_ods)])
def test_a_stray_far_cell_is_named(tmp_path, name, write):
    write(write_changed(tmp_path, hours=None) / name)
    errors = said(read(tmp_path)[1], *FATAL)
    assert errors.startswith(f"too large: {name}")
    assert "BZ900000" in errors


@pytest.mark.filterwarnings("error")
def test_a_stray_cell_far_to_the_right_is_named(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD3"], book.active["A200"] = "unit_id", "stray", "A"
    book.save(write_changed(tmp_path, hours=None) / "hours.xlsx")
    assert "as far as cell XFD3" in said(read(tmp_path)[1], *FATAL)


def test_a_long_text_repeated_in_parquet_is_named(tmp_path):
    notes = pa.DictionaryArray.from_arrays(pa.repeat(0, 100_000), ["x" * 30_000])
    columns = pa.table({"unit_id": pa.repeat("A", len(notes)), "remark": notes})
    parquet.write_table(columns, write_changed(tmp_path, units=None) / "units.parquet", store_schema=False)
    assert "too large: units.parquet, None, row None, remark" in said(read(tmp_path)[1], *FATAL)


@pytest.mark.parametrize("end", ["hours\n", "6600\n"])
def test_trailing_commas_and_blank_lines_take_no_room(tmp_path, end):
    hours = CLEAN["hours"].replace(end, end.strip() + "," * 995 + "\n") + "\n" * 200_000
    content, issues = read(write_changed(tmp_path, hours=hours))
    assert (said(issues, *FATAL, "warning"), content) == ("", CONTENT)


def test_one_wide_row_among_many_narrow_ones_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SPARSE_CELLS", 100_000)
    hours = CLEAN["hours"] + "A,2019,1" + "," * 900 + "stray\n" + "A,2018,1\n" * 1_000
    assert "too large: hours.csv, None, row 10" in said(read(write_changed(tmp_path, hours=hours))[1], *FATAL)
