import io
import tempfile
import zipfile
from pathlib import Path

import openpyxl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyarrow import parquet

import pipeline
from pipeline.ingest import limits
from tests.fleets import ingested, published, write_files

UNITS = "unit_id,cooling,area_m2,commissioned,retired\nGEN-1,air,100,2010-01-01,\nGEN-2,air,100,2010-01-01,2020-06-30\n"
HOURS = "unit_id,year,hours\nGEN-1,2019,5000\nGEN-1,2020,5000\nGEN-2,2019,5000\n"


def problems(folder, **files):
    _, issues = ingested(write_files(folder, **{"units": UNITS, "hours": HOURS} | files))
    return [
        (i["severity"], i["kind"], i["file"], i["row_number"], i["column_name"])
        for i in issues
        if i["severity"] != "note"
    ]


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"hours": HOURS + "GEN-2,2020,-5"}, ("bad row", "negative hours", "hours.csv", 5, "hours")),
        ({"hours": HOURS + "\n\nGEN-2,2020,many"}, ("bad row", "not a number", "hours.csv", 7, "hours")),
        ({"hours": HOURS + "GEN-1,2018,9001"}, ("bad row", "hours out of range", "hours.csv", 5, "hours")),
        (
            {"hours": HOURS + "GEN-1,2018,8905"},
            ("warning", "more hours than the calendar allows", "hours.csv", 5, "hours"),
        ),
        ({"hours": HOURS + "GEN-1,2009,10"}, ("warning", "hours outside the unit's life", "hours.csv", 5, "hours")),
        ({"hours": HOURS + "GEN-1,2019,5000"}, ("warning", "duplicate row", "hours.csv", 5, "unit_id")),
        ({"hours": HOURS + "GEN-1,2018,5000,5"}, ("bad row", "too many cells", "hours.csv", 5, "4")),
        ({"hours": HOURS + ",2018,5000"}, ("bad row", "missing unit_id", "hours.csv", 5, "unit_id")),
        ({"hours": HOURS + "GEN-1,18,5000"}, ("bad row", "year out of range", "hours.csv", 5, "year")),
        ({"hours": HOURS + "GEN1,2018,5000"}, ("bad row", "unknown unit", "hours.csv", 5, "unit_id")),
        (
            {"hours": HOURS + "GEN-1,2017,1", "settings": "hours.missing = 'error'"},
            ("error", "missing hours", "hours.csv", 2, "hours"),
        ),
        ({"units": UNITS + "GEN-3,water,100,,"}, ("bad row", "unknown cooling", "units.csv", 4, "cooling")),
        (
            {"units": UNITS + "GEN-3,air,100,2011,2005"},
            ("bad row", "retired before commissioning", "units.csv", 4, "retired"),
        ),
        ({"units": UNITS.replace("air,100", "air,", 1)}, ("bad row", "area_m2 missing", "units.csv", 2, "area_m2")),
        (
            {"units": UNITS.replace("air,100", "air,2.5", 1)},
            ("warning", "area that looks like hundreds of m²", "units.csv", 2, "area_m2"),
        ),
        ({"units": UNITS.replace("2020-06-30", "")}, ("warning", "hours stop early", "units.csv", 3, "retired")),
        (
            {"units": UNITS.replace("commissioned", "comissioned")},
            ("warning", "column not used", "units.csv", 1, "comissioned"),
        ),
        (
            {"failures": "unit_id,Дата\nGEN-2,2020-07-01"},
            ("bad row", "event outside the unit's life", "failures.csv", 2, "Дата"),
        ),
        ({"failures": "unit_id,date,cause\nGEN-1,2020,4520"}, ("bad row", "unknown cause", "failures.csv", 2, "cause")),
        ({"failures": "unit_id,when\nGEN-1,2020"}, ("error", "missing column", "failures.csv", 1, "date")),
        ({"failures": "unit,generator,date\n1,2,2020"}, ("error", "ambiguous column", "failures.csv", 1, "generator")),
        (
            {"failures": 'unit_id,date,note\nGEN-1,2019,"open\nGEN-1,2020,x\n'},
            ("error", "open quotation mark", "failures.csv", 2, "note"),
        ),
        ({"failures": ""}, ("error", "empty file", "failures.csv", None, None)),
        ({"failurs": "unit_id,date"}, ("warning", "not read", "failurs.csv", None, None)),
        ({"moves": "unit_id,date,plant\nGEN-1,2020,"}, ("bad row", "missing plant", "moves.csv", 2, "plant")),
        (
            {"readings": "unit_id,date,total_hours\nGEN-1,2016,90\nGEN-1,2017,95\nGEN-1,2018,5"},
            ("bad row", "meter reading that does not fit", "readings.csv", 4, "total_hours"),
        ),
    ],
)
def test_each_problem_is_found_at_its_place(tmp_path, files, expected):
    assert problems(tmp_path, **files) == [expected]


def test_clean_input_has_no_problems(tmp_path):
    assert problems(tmp_path) == []


def test_conflicting_rows_each_name_the_other(tmp_path):
    _, issues = ingested(write_files(tmp_path, units=UNITS, hours=HOURS + "GEN-1,2019,5001"))
    assert [(issue["row_number"], issue["message"]) for issue in issues] == [
        (2, "Unit GEN-1, 2019, is also in hours.csv, row 5, with hours 5001."),
        (5, "Unit GEN-1, 2019, is also in hours.csv, row 2, with hours 5000."),
    ]


def test_a_bare_year_falls_inside_the_units_life(tmp_path):
    db, issues = ingested(write_files(tmp_path, units=UNITS, hours=HOURS, failures="unit_id,date\nGEN-2,2020"))
    assert (issues, db.execute("SELECT date::VARCHAR FROM failures").fetchall()) == ([], [("2020-06-30",)])


BAD = {"units": UNITS + "GEN-3,steam,100,,", "hours": HOURS + "GEN-01,2018,5\nGEN-1,2018,-1\nGEN-3,2020,5"}


def test_check_and_run_list_everything_alike_and_write_nothing(tmp_path, cli):
    source = write_files(tmp_path / "in", **BAD)
    status, _, listing = cli("check", source)
    assert status == 2
    assert "hours.csv, row 5, column 'unit_id', value 'GEN-01'" in listing
    assert "The nearest id is 'GEN-1'" in listing
    assert listing.count("Remedy:") == 3
    status, _, errors = cli("run", source, "--out", tmp_path / "out", "--engine", "direct")
    assert status == 2
    assert errors.endswith(listing)
    assert not (tmp_path / "out").exists()


def test_skipped_rows_are_kept_in_data_issues_and_counted_in_the_report(tmp_path):
    result = pipeline.run(write_files(tmp_path / "in", **BAD), tmp_path, skip_bad_rows=True)
    skipped = published(tmp_path, "SELECT file, row_number FROM data_issues WHERE severity = 'skipped' ORDER BY ALL")
    assert [tuple(row.values()) for row in skipped] == [
        ("hours.csv", 5),
        ("hours.csv", 6),
        ("hours.csv", 7),
        ("units.csv", 4),
    ]
    assert "4 bad rows of the input were set aside" in result.report.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("[screening]\nalpah = 0.1", "Did you mean 'alpha'"),
        ("[screening]\nalpha = 5", "from 0.001 to 0.25"),
        ("[screening", "not valid TOML"),
        ("[files]\nunit = 'x.csv'", "Did you mean 'units'"),
        ("[files]\nfailures = 'absent.csv'", "no such file or sheet"),
        ("[columns.hours]\nhour = 'x'", "Did you mean 'hours'"),
        ("[columns.hours]\nhours = 'Hourz'", "no such column"),
        ("[values.cause]\nx = 'insulaton'", "Did you mean 'insulation'"),
        ("[input]\nencoding = 'zip'", "an encoding"),
    ],
)
def test_bad_settings(tmp_path, settings, words):
    with pytest.raises(pipeline.InputError, match=words):
        pipeline.check(write_files(tmp_path, units=UNITS, hours=HOURS, settings=settings))


def far_cell():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "unit_id", "stray"
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        lambda: "unit_id,date," + ",".join(map(str, range(limits.COLUMNS))),
        lambda: "unit_id,date\nGEN-1," + "x" * (limits.CELL_CHARACTERS + 1),
        lambda: "unit_id,date\nGEN-1,2020,," + "x" * 500_000,
        far_cell,
    ],
)
def test_limits_on_shape(tmp_path, content):
    assert [found[:3] for found in problems(tmp_path, failures=content())] == [("error", "too large", "failures.csv")]


def test_limits_on_size(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000)
    with zipfile.ZipFile(tmp_path / "moves.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 20_000)
    found = problems(tmp_path, failures="unit_id,date" + "\n" * 20_000)
    assert sorted(problem[1:3] for problem in found) == [("too large", "failures.csv"), ("too large", "moves.xlsx")]


def samples():
    book, xlsx, columns = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for line in HOURS.splitlines():
        book.active.append(line.split(","))
    book.save(xlsx)
    parquet.write_table(pa.table({"unit_id": ["GEN-1"], "year": [2020], "hours": [5.0]}), columns)
    return [
        b"",
        HOURS.encode(),
        HOURS.encode("utf-16"),
        xlsx.getvalue(),
        columns.getvalue(),
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    ]


SCRAPS = st.one_of(st.binary(max_size=60), st.text('",;\n\r\t -.0123456789eé²', max_size=30).map(str.encode))


@settings(max_examples=80)
@given(sample=st.sampled_from(range(6)), place=st.floats(0, 1), scrap=SCRAPS, overwrite=st.booleans())
def test_arbitrary_bytes_load_or_are_refused_in_words(sample, place, scrap, overwrite):
    base = samples()[sample]
    cut = int(place * len(base))
    with tempfile.TemporaryDirectory() as scratch:
        folder = write_files(
            Path(scratch), units=UNITS, hours=base[:cut] + scrap + base[cut + overwrite * len(scrap) :]
        )
        try:
            assert pipeline.check(folder).rows["hours"] > 0
        except pipeline.InputError as error:
            assert "hours" in str(error)


def test_init_writes_templates_that_work_once_filled(tmp_path, cli):
    assert cli("init", tmp_path)[0] == 0
    assert cli("init", tmp_path)[0] == 2
    book = openpyxl.load_workbook(tmp_path / "fleet.xlsx")
    book["hours"].append(["007", 2020, 5000])
    book.save(tmp_path / "fleet.xlsx")
    with (tmp_path / "units.csv").open("a", encoding="utf-8") as file:
        file.write("007,North,ТГВ-300\n")
    status, out, _ = cli("check", tmp_path)
    assert status == 0
    assert "units 1, hours 1" in out
