"""Each form is the clean fleet with one thing written another way. It reads the same, or is spoken of, or stops."""

import calendar

import pytest

from tests.ingest.reading import CLEAN, CONTENT, FATAL, HOURS, read, rows_in, said, wide, with_column, write_changed

MONTHS = list(calendar.month_abbr)[1:]


def changed(table, old, new):
    assert old in CLEAN[table]
    return {table: CLEAN[table].replace(old, new)}


def open_ends(text):
    return changed("units", ",\n", f",{text}\n")


def by_parts(parts, total=""):
    """A row per unit and year, and a column per part of the year."""
    lines = [f"unit_id,year,{','.join(parts)}{f',{total}' * bool(total)}"]
    for unit, year, hours in CONTENT[1]:
        lines.append(f"{unit},{year}{f',{hours // len(parts)}' * len(parts)}{f',{hours}' * bool(total)}")
    return {"hours": "\n".join(lines)}


def by_words(words):
    return by_parts(words.split())


def by_dated_parts(form, parts=12):
    """A row per unit, and a column per part of each year."""
    header = [
        form.format(year=year, yy=year % 100, n=n, name=MONTHS[n - 1], last=calendar.monthrange(year, n)[1])
        for year in (2020, 2021)
        for n in range(1, parts + 1)
    ]
    rows = [[unit, *(str(hours // parts) for hours in both for _ in range(parts))] for unit, both in HOURS.items()]
    return {"hours": "\n".join(map(",".join, [["unit_id", *header], *rows]))}


def under_two_rows(top):
    return {"hours": f"{top}\n" + by_dated_parts("Q{n}", 4)["hours"]}


def by_rows(header, form):
    rows = [
        form.format(unit=unit, year=year, n=n, name=MONTHS[n - 1], hours=hours // 12)
        for unit, year, hours in CONTENT[1]
        for n in range(1, 13)
    ]
    return {"hours": "\n".join([header, *rows])}


QUIET = {
    "years with actual": {"hours": wide("Actual 2020,2021 (actual)")},
    "years with hours": {"hours": wide("Hrs_2020,Run hours 2021")},
    "years with letters": {"hours": wide("CY2020,2021A")},
    "years in two digits": {"hours": wide("CY20,'21")},
    "years from R": {"hours": wide("X2020,X2021")},
    "years in Russian": {"hours": wide("2020 факт,за 2021 год")},
    "years as days": {"hours": wide("2020-12-31,2021-12-31")},
    "years backwards": {"hours": wide("2021,2020", "{1},{0}")},
    "years and their total": {"hours": wide("2020,2021,Total", "{},{},12000")},
    "fiscal years by their last": {"hours": wide("2019/20,2020/21"), "settings": "input.fiscal_years = 'last'"},
    "fiscal years by their first": {"hours": wide("FY 2020-21,FY 2021-22"), "settings": "input.fiscal_years = 'first'"},
    "months": by_parts(list(calendar.month_name)[1:], "Total"),
    "months in capitals": by_parts([f"{name.upper()}_HRS" for name in MONTHS]),
    "months in Russian": by_words("янв фев мар апр май июн июл авг сен окт ноя дек"),
    "months in German": by_words("Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez"),
    "months in French": by_words("janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."),
    "months in Spanish": by_words("Ene Feb Mar Abr May Jun Jul Ago Sep Oct Nov Dic"),
    "months as numbers": by_parts([str(n) for n in range(1, 13)]),
    "months as M01": by_parts([f"M{n:02}" for n in range(1, 13)]),
    "months as Month 1": by_parts([f"Month {n}" for n in range(1, 13)]),
    "quarters": by_parts(["Q1", "Q2", "Q3", "Q4"]),
    "quarters under years": under_two_rows(",2020,,,,2021,,,"),
    **{
        f"months as {form}": by_dated_parts(form)
        for form in ("{name}-{yy}", "{name} {year}", "{year}{n:02}", "{year}M{n:02}", "{n}/{year}", "{year}-{n:02}-01")
    },
    "months by their last days": by_dated_parts("{n}/{last}/{year}"),
    "quarters of years": by_dated_parts("{year} Q{n}", 4),
    "a row per period": by_rows("Unit,Period,Service Hours", "{unit},{year}-{n:02},{hours}"),
    "a row per period in digits": by_rows("Unit,Period,Service Hours", "{unit},{year}{n:02},{hours}"),
    "a period that is a year": changed("hours", "year", "Period"),
    "a row of units of measure": changed("hours", "hours\n", "hours\n,-,h\n"),
    "wide digits": changed("hours", "3600", "３６００"),
    "a date in Japanese": changed("failures", "2020-04-21", "2020年4月21日"),
    "a code fence": {"failures": f"```\n{CLEAN['failures']}```"},
    "hours and minutes": changed("hours", "00\n", "00:00\n"),
    "hours, minutes and seconds": changed("hours", "00\n", "00:00:00\n"),
    "hours with their unit": changed("hours", "00\n", "00 h\n"),
    "hours and minutes in words": changed("hours", "00\n", "00h 00m\n"),
    **{
        f"an open end of {text}": open_ends(text)
        for text in ("9999", "31.12.9999", "12/31/9999", "2999-12-31", "9999-12-31T23:59:59", "0000-00-00", "31DEC9999")
    },
    **{
        f"commissioned as {header}": changed("units", "commissioned", header)
        for header in ("Operating Year", "COD", "Year in service", "Commercial Operation Date", "Online Year")
    },
    "a column that is switched off": {
        "units": with_column("units", "Type", "2020-01-01"),
        "settings": "columns.units.type = false",
    },
    "a column that is rightly unused": {
        "units": with_column("units", "Inspected", "2020-01-01"),
        "settings": "input.unused = ['inspected']",
    },
    "remarks": {"failures": with_column("failures", "Notes", "Slot 12", "Found wet", "")},
    "row numbers from pandas": {
        "hours": "\n".join(f"{at - 1 if at else ''},{line}" for at, line in enumerate(CLEAN["hours"].splitlines()))
    },
}
#: With the words that a warning must have.
WARNED = {
    "a part year": ({"hours": wide("2020,2021 (Jan-Sep)")}, "2021 (Jan-Sep)"),
    "a year to date": ({"hours": wide("2020,YTD 2021")}, "YTD 2021"),
    "a year to a quarter": ({"hours": wide("2020,2021 thru Q3")}, "all the hours of 2021"),
    "half a year": ({"hours": wide("2020,2021 H1")}, "only 6 of"),
    "Excel's header over the units": (changed("failures", "unit_id", "Column1"), "no header"),
    "a starred year": ({"hours": wide("2020,2021*")}, "2021*"),
    "a provisional year": ({"hours": wide("2020,2021 prov.")}, "2021 prov."),
    "a year to a day": ({"hours": wide("2020,2021 to 30 Sep")}, "2021 to 30 Sep"),
    "a year as of a day": ({"hours": wide("2020,2021 (as of 30.09.2021)")}, "30.09.2021"),
    "a year with a strange word": ({"hours": wide("2020,2021 Ist")}, "2021 Ist"),
    "a year with a footnote's number": ({"hours": wide("2020,2021 [1]")}, ""),
    "a planned year": ({"hours": wide("2020,2021,2022 plan", "{},{},5000")}, "2022 plan"),
    "a year's output": ({"hours": wide("2020,2021,2021 MWh", "{},{},5000")}, "2021 MWh"),
    "figures under no year": ({"hours": wide("2020,2021,Last year", "{},{},5000")}, "Last year"),
    "fiscal years by name": ({"hours": wide("FY2020,FY2021")}, "fiscal_years"),
    "no header over the units": (changed("units", "unit_id", ""), "no header"),
    "no header over the hours' units": ({"hours": wide("2020,2021").replace("unit_id", "")}, "no header"),
    "pandas' header over the units": (changed("failures", "unit_id", "Unnamed: 0"), "no header"),
    "a blank cause": (changed("failures", "insulation", ""), "row 2, cause"),
    "a count of failures": ({"failures": with_column("failures", "Qty", "1", "2")}, "Qty"),
    "a further date": ({"units": with_column("units", "Last rewind", "2015-03-02", "")}, "Last rewind"),
    "hours among the units": ({"units": with_column("units", "2019", "5000", "6000")}, "2019"),
    "a further year": ({"units": with_column("units", "Rewound", "2015", "")}, "Rewound"),
    "a file of another name": ({"breakdwns": CLEAN["failures"]}, "breakdwns"),
}
#: With the words that an error must have.
STOPPED = {
    **{f"a cause of {text}": (changed("failures", "test", text), "row 4, cause") for text in ("#N/A", "#VALUE!")},
    "an error for hours": (changed("hours", "3600", "#DIV/0!"), "row 5, hours"),
    "an error for a plant": (changed("units", "D,Holm", "D,#NAME?"), "row 5, plant"),
    "an error for a start": (changed("units", "2001", "#REF!"), "row 5, commissioned"),
    "an error under a year": ({"hours": wide("2020,2021").replace("6600", "#NUM!")}, "row 5, 2021"),
    "a last row of errors": ({"failures": CLEAN["failures"] + "#REF!,#REF!,#REF!"}, "row 5"),
    "a column too narrow": (changed("failures", "2021-09-30", "########"), "row 4, date"),
    **{
        f"fiscal years as {header}": ({"hours": wide(header)}, "fiscal_years")
        for header in ("2019/20,2020/21", "2019-2020,2020-2021", "FY20,FY21", "FY19/20,FY20/21", "2020,2020–21")
    },
    "fiscal years with underscores": ({"hours": wide("2020,hours_2020_21")}, "fiscal_years"),
    "fiscal years by months": ({"hours": wide("Apr 2020-Mar 2021,Apr 2021-Mar 2022")}, "fiscal_years"),
    "fiscal years in rows": (changed("hours", "2021", "2020/21"), "fiscal_years"),
}


def in_either_form(forms):
    """Every form as CSV, and every third as a workbook too."""
    return [*((name, "csv") for name in forms), *((name, "xlsx") for name in list(forms)[::3])]


@pytest.mark.parametrize(("name", "form"), in_either_form(QUIET))
def test_a_form_that_reads_the_same(tmp_path, name, form):
    content, issues = read(write_changed(tmp_path, form, **QUIET[name]))
    assert said(issues, *FATAL, "warning") == ""
    assert content == CONTENT


@pytest.mark.parametrize(("name", "form"), in_either_form(WARNED))
def test_a_form_that_reads_the_same_with_a_warning(tmp_path, name, form):
    files, words = WARNED[name]
    content, issues = read(write_changed(tmp_path, form, **files))
    assert said(issues, *FATAL) == ""
    assert words in said(issues, "warning")
    assert content == CONTENT


@pytest.mark.parametrize(("name", "form"), in_either_form(STOPPED))
def test_a_form_that_stops(tmp_path, name, form):
    files, words = STOPPED[name]
    assert words in said(read(write_changed(tmp_path, form, **files))[1], *FATAL)


@pytest.mark.parametrize("name", ["GADS Performance Export 2020-2021", "gads_perf", "Monthly GADS data", "export1"])
def test_hours_are_found_by_a_likely_name_or_by_their_header(tmp_path, name):
    months = by_rows("Unit,Year,Month,Service Hours", "{unit},{year},{n},{hours}")["hours"]
    content, issues = read(write_changed(tmp_path, hours=None, **{name: months}))
    assert (said(issues, *FATAL), content) == ("", CONTENT)
    assert ("by its header" in said(issues, "warning")) == ("perf" not in name.lower())


@pytest.mark.parametrize("failures", [None, CLEAN["failures"]])
def test_a_log_is_found_by_its_header_only_where_there_are_no_failures(tmp_path, failures):
    log = "Unit,Event Start,Event Type,Cause Code\nA,2020-04-21,U1,4520"
    tables, _ = rows_in(write_changed(tmp_path, failures=failures, export2=log))
    assert ("outages" in tables) == (failures is None)
