"""One made-up fleet, as several kinds of system would export it."""

import csv
from datetime import date

import xlsxwriter

#: Plant code, plant, number, maker, MW, cooling gas, area, and the year of commissioning.
UNITS = [
    (101, "Vale", 1, "Arden", 120, "air", 210, 1984),
    (101, "Vale", 2, "Arden", 120, "air", 210, 1987),
    (101, "Vale", 3, "Borel", 350, "hydrogen", 320, 1995),
    (205, "Moor", 1, "Borel", 350, "hydrogen", 320, 1979),
    (205, "Moor", 2, "Corvin", 60, "air", 140, 1991),
    (310, "High Fell", 1, "Corvin", 60, "air", 140, 2002),
]
YEARS = range(2019, 2023)
#: The unit's position above, the day, and whether the insulation itself failed.
FAILURES = [(0, date(2020, 3, 17), True), (3, date(2021, 11, 23), True), (4, date(2022, 5, 14), False)]


def hours(unit, year):
    return 4800 + 240 * unit + 120 * (year - 2019)


TOTAL_HOURS = sum(hours(unit, year) for unit in range(len(UNITS)) for year in YEARS)
UNIT_YEARS = [(unit, year) for unit in range(len(UNITS)) for year in YEARS]


def write_csv(path, rows, separator=",", encoding="utf-8"):
    path.parent.mkdir(exist_ok=True)
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator).writerows(rows)


def write_book(path, sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)


def tag(unit):
    return f"{UNITS[unit][1][:2].upper()}-G{UNITS[unit][2]:02}"


def name(unit):
    return f"{UNITS[unit][1]} {UNITS[unit][2]}"


def maintenance_system(folder):
    """Abbreviated headers, coded values, and file names that say little."""
    write_csv(
        folder / "EQ_MASTER_20230104.csv",
        [
            ["ROW", "EQUIP_TAG", "STN", "MFG_NAME", "NAMEPLATE_MW", "COOL_CD", "WDG_AREA_SQM", "COMM_DT", "Area"],
            *(
                [n + 1, tag(n), plant, maker, mw, {"air": "TEWAC", "hydrogen": "H2/H2O"}[gas], area, f"{year}0101", "N"]
                for n, (_, plant, _, maker, mw, gas, area, year) in enumerate(UNITS)
            ),
        ],
    )
    write_csv(
        folder / "rpt0042.csv",
        [
            ["Annual report 42"],
            [],
            ["TAG", "CAL_YR", "NET_MWH", "AVAIL_HRS", "RUN_HRS", "N_STARTS"],
            *([tag(unit), year, 400_000 + unit, 8000, hours(unit, year), 12] for unit, year in UNIT_YEARS),
        ],
    )
    write_csv(
        folder / "WO_export.csv",
        [
            ["WO_NUM", "EQUIP_TAG", "FAIL_DT", "CLOSED_DT", "ROOT_CAUSE", "LABOR_HOURS"],
            *(
                [7000 + unit, tag(unit), day, day.replace(day=28), "Groundwall" if own else "Lightning", 300]
                for unit, day, own in FAILURES
            ),
        ],
    )


def north_american(folder):
    """A register like EIA-860's, with GADS performance and event exports. Units are numbered within each plant."""
    header = ["Utility Name", "Plant Code", "Plant Name", "Generator ID", "Prime Mover", "Nameplate Capacity (MW)"]
    header += ["Summer Capacity (MW)", "Operating Month", "Operating Year"]
    rows = [["Power Co", u[0], u[1], u[2], "ST", u[4], u[4] - 5, 6, u[7]] for u in UNITS]
    write_book(
        folder / "3_1_Generator_Y2022.xlsx",
        {
            "Operable": [["2022 generator data"], header, *rows[:5], [], ["NOTE: Made up for a test."]],
            "Proposed": [["2022 generator data"], header, ["Power Co", 400, "Tarn", 1, "GT", 90, 85, 1, 2027]],
            "Retired and Canceled": [["2022 generator data"], [*header, "Retirement Year"], [*rows[5], 2023]],
        },
    )
    write_csv(
        folder / "perf.csv",
        [
            [
                "Plant Code",
                "Unit",
                "Year",
                "Month",
                "Period Hours",
                "Service Hours",
                "Attempted Starts",
                "Actual Starts",
            ],
            *(
                [UNITS[unit][0], UNITS[unit][2], year, month, 720, hours(unit, year) // 12, 2, 1]
                for unit, year in UNIT_YEARS
                for month in range(1, 13)
            ),
        ],
    )
    write_csv(
        folder / "EV07.csv",
        [
            ["Plant Code", "Unit", "Event Type", "Event Start", "Event End", "Cause Code", "Verbal Description"],
            *(
                [*UNITS[unit][:3:2], "U1", f"{day:%m/%d/%Y} 08:00", f"{day:%m}/28/{day.year} 09:00", *cause]
                for unit, day, own in FAILURES
                for cause in [(4520, "Stator ground fault") if own else (1000, "Boiler tube leak")]
            ),
        ],
    )


def german(folder):
    """Semicolons, a code page, a column per year, and ids that are spelt three ways."""
    write_csv(
        folder / "Stammdaten.csv",
        [
            ["Maschine", "Kraftwerk", "Hersteller", "Kühlung", "Isolierfläche (m²)", "Inbetriebnahme"],
            *(
                [tag(n), u[1], u[3], {"air": "Luft", "hydrogen": "Wasserstoff"}[u[5]], f"{u[6]},0", f"01.01.{u[7]}"]
                for n, u in enumerate(UNITS)
            ),
        ],
        ";",
        "cp1252",
    )
    wide = [[tag(n).replace("-G0", " g"), *(hours(n, year) for year in YEARS)] for n in range(len(UNITS))]
    write_csv(folder / "Export.csv", [["Bezeichnung", *YEARS], *wide], ";")
    rows = [[tag(unit).lower(), f"{day:%d.%m.%Y}"] for unit, day, own in FAILURES if own]
    write_csv(folder / "Schäden.csv", [["Objekt", "Tag"], *rows], ";")


def planners_workbook(folder):
    """One workbook with a cover. Its log names units by another of the register's columns, and has its own codes."""
    log = [["Machine", "Date Off", "Time Off", "Date On", "Time On", "Outage Class", "Component Code", "Notes"]]
    for unit, day, own in FAILURES:
        cause = ["GEN-STATOR-WINDING", "Earth fault"] if own else ["GEN-STATOR-COOLING", "Pump trip"]
        log.append([name(unit), day, "08:15", day.replace(day=28), "17:00", "Forced", *cause])
    write_book(
        folder / "Copy of data (3).xlsx",
        {
            "Read me": [["Kept by the planning office"], ["Ask before changing it"]],
            "Sheet1": [
                ["Asset No", "Known as", "Power Station", "Cooling", "Gen Cooling", "Stator surface", "Year built"],
                *([9000 + n, name(n), u[1], "Cooling tower", u[5], u[6], u[7]] for n, u in enumerate(UNITS)),
            ],
            "Sheet2": [
                ["Asset", "Period", "Hours synchronised"],
                *(
                    [9000 + unit, date(year, month, 1), hours(unit, year) // 12]
                    for unit, year in UNIT_YEARS
                    for month in range(1, 13)
                ),
            ],
            "Sheet3": log,
        },
    )


def yearly_files(folder):
    """A file of hours for each year, and a list of events whose name does not say what they are."""
    write_csv(folder / "list.csv", [["Name", "OEM", "MVA"], *([name(n), u[3], u[4]] for n, u in enumerate(UNITS))])
    for year in YEARS:
        rows = [[name(unit), hours(unit, year)] for unit in range(len(UNITS))]
        write_csv(folder / f"ops_{year}.csv", [["Set", "Op hrs"], *rows])
    rows = [[name(unit), f"{day.month:02}/0{unit + 1}/{day.year}"] for unit, day, own in FAILURES if own]
    write_csv(folder / "stator.csv", [["Set", "When"], *rows])


def one_sheet(folder):
    """The register with its hours beside it."""
    rows = [[tag(n), u[1], u[5], u[6], *(hours(n, year) for year in YEARS)] for n, u in enumerate(UNITS)]
    write_csv(folder / "overview.csv", [["Gen", "Site", "Coolant", "Area m2", *YEARS], *rows])
    rows = [[tag(unit), day] for unit, day, own in FAILURES if own]
    write_csv(folder / "stator breakdowns.csv", [["Gen", "Occurred"], *rows])


def meters(folder):
    """Hour meters, read on the last day of each year."""
    write_csv(
        folder / "assets.csv",
        [["AssetId", "SiteName", "CoolingMedium"], *([tag(n), u[1], u[5]] for n, u in enumerate(UNITS))],
    )
    rows = [
        [tag(unit), date(year, 12, 31), 90_000 + sum(hours(unit, earlier) for earlier in range(2019, year + 1))]
        for unit in range(len(UNITS))
        for year in (2018, *YEARS)
    ]
    write_csv(folder / "scada" / "ignored.csv", [["a", "b"], [1, 2]])
    write_csv(folder / "meter dump" / "all.csv", [["AssetId", "Timestamp", "CounterValue"], *rows])
    rows = [[tag(unit), day, 2] for unit, day, own in FAILURES if own]
    write_csv(folder / "repairs.csv", [["AssetId", "BreakdownDate", "BarsChanged"], *rows])


ALL = (maintenance_system, north_american, german, planners_workbook, yearly_files, one_sheet, meters)
