from datetime import date

import pytest

from pipeline.errors import InputError
from pipeline.ingest.tables import TABLES, Field
from pipeline.names import name_key
from pipeline.released.ingest import read_sheet
from pipeline.settings.sections import Input

FIELDS = {field.name: field for table in ("hours", "units", "failures") for field in TABLES[table]}


def read(tmp_path, name, cells, separator=";", header=None, **options):
    path = tmp_path / "table.csv"
    path.write_text("\n".join(f'x{separator}"{cell}"' for cell in [header or name, *cells]), encoding="utf-8")
    sheet = read_sheet(path, [Field("x", "id"), FIELDS[name]], {}, Input(**options))
    warnings = sheet.finish()
    return [None if value != value else value for value in sheet.columns[name].tolist()], warnings


@pytest.mark.parametrize(
    ("name", "cells", "values"),
    [
        ("hours", ["7 500,5", "7\u00a0500", "7\u202f500,25", "12,5"], [7500.5, 7500, 7500.25, 12.5]),
        ("hours", ["7,500.5", "8,100", "950"], [7500.5, 8100, 950]),
        ("hours", ["7.500,5", "8.100", "950"], [7500.5, 8100, 950]),
        ("hours", ["7'500", "7.5e3", "+12", "6000 h"], [7500, 7500, 12, 6000]),
        ("hours", ["N/A", "-", "—", "", "н/д", "0"], [None] * 5 + [0]),
        ("hours_before", ["1.234.567", "1,23,456"], [1234567, 123456]),
        ("voltage_kv", ["15,750", "10,500"], [15.75, 10.5]),
        ("area_m2", ["250.125"], [250.125]),
    ],
)
def test_figures(tmp_path, name, cells, values):
    assert read(tmp_path, name, cells) == (values, "")


@pytest.mark.parametrize("mark", ",.")
def test_thousands_with_no_other_evidence_are_read_with_a_warning(tmp_path, mark):
    values, warnings = read(tmp_path, "hours", [f"7{mark}500", "950"])
    assert values == [7500, 950]
    assert "--decimal-mark" in warnings


def test_an_unclear_mark_stops_until_the_setting_settles_it(tmp_path):
    with pytest.raises(InputError, match=r"row 3, column 'hours', value '7,125'(.|\n)*--decimal-mark"):
        read(tmp_path, "hours", ["5000", "7,125"])
    assert read(tmp_path, "hours", ["5000", "7,125"], decimal_mark=",")[0] == [5000, 7.125]
    assert read(tmp_path, "hours", ["5000", "7,125"], decimal_mark=".")[0] == [5000, 7125]


@pytest.mark.parametrize("cell", ["12x", "1,2,3", "inf", "1e999", "7 50", "0x10", "١٢"])
def test_what_is_no_number_is_refused(tmp_path, cell):
    with pytest.raises(InputError, match="not a number"):
        read(tmp_path, "hours", [cell])


@pytest.mark.parametrize(
    ("name", "header", "cell", "value"),
    [
        ("area_m2", "Area (100 m²)", "2,5", 250),
        ("area_m2", "Площадь изоляции, м2", "250", 250),
        ("hours", "Наработка, тыс. ч", "7,5", 7500),
        ("hours", " OPERATING  HOURS [h] ", "7500", 7500),
        ("voltage_kv", "Voltage (V)", "10500", 10.5),
    ],
)
def test_headers_and_their_units(tmp_path, name, header, cell, value):
    assert read(tmp_path, name, [cell], header=header)[0] == [value]


@pytest.mark.parametrize(
    "cell",
    [
        "2020-03-25", "2020/3/25", "25.03.2020", "25/03/2020", "3/25/2020", "25 Mar, 2020", "March 25th, 2020",
        "25-MAR-20", "25 марта 2020 г.", "2020-03-25T14:30:00Z", "3/25/2020 2:30 PM", "20200325", "43915",
        "Wed, 25 Mar 2020", "2020-03-25 00:00:00.000",
    ],
)  # fmt: skip
def test_dates(tmp_path, cell):
    assert read(tmp_path, "date", [cell])[0] == [date(2020, 3, 25)]


@pytest.mark.parametrize(("name", "day"), [("commissioned", (1, 1)), ("retired", (12, 31)), ("date", (7, 1))])
def test_a_bare_year(tmp_path, name, day):
    assert read(tmp_path, name, ["1999", "1999.0"])[0] == [date(1999, *day)] * 2


def test_one_date_settles_the_order_of_its_column(tmp_path):
    assert read(tmp_path, "date", ["01/02/2020", "13/02/2020"])[0][0] == date(2020, 2, 1)
    assert read(tmp_path, "date", ["01/02/2020", "02/13/2020"])[0][0] == date(2020, 1, 2)


@pytest.mark.parametrize("cells", [["01/02/2020", "03/04/2020"], ["01/02/2020", "13/02/2020", "02/13/2020"]])
def test_an_unsettled_order_stops_and_names_the_setting(tmp_path, cells):
    with pytest.raises(InputError, match="date_order"):
        read(tmp_path, "date", cells)


def test_the_setting_settles_the_order(tmp_path):
    assert read(tmp_path, "date", ["01/02/2020"], date_order="month-first")[0] == [date(2020, 1, 2)]


@pytest.mark.parametrize("cell", ["2021-02-29", "31/31/2020", "soon", "1066-10-14", "12", "2020-03-25 maybe"])
def test_what_is_no_date_is_refused(tmp_path, cell):
    with pytest.raises(InputError, match="not a date"):
        read(tmp_path, "date", [cell])


def test_names_that_look_alike_are_one_and_digits_stay_apart():
    assert name_key("ТГВ-200") == name_key("TГB 200") == name_key("тгв–200")
    assert name_key("ТВ-2-30") != name_key("ТВ-230")
