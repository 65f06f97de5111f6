"""A file of lives, or of groups, gives the same result in each way that it is saved, or else stops."""

import re

import pytest
import xlsxwriter

from pipeline.settings.sections import Input
from pipeline.standalone.lives import Events, load_lives

INF = float("inf")
#: Time, whether failed, and count.
LIVES = [(120, 1, 1), (340, 1, 2), (410, 0, 3), (655, 1, 1), (980, 0, 4), (1210, 1, 1)]
EXPECTED = sorted((time, time if failed else INF) for time, failed, count in LIVES for _ in range(count))


def text(header, row, failed="1", survived="0", *, grouped=True):
    """`row` is a format with t for the time, e for the event, n for the count and i for the row's number."""
    lives = LIVES if grouped else [(time, event, 1) for time, event, count in LIVES for _ in range(count)]
    rows = [
        row.format(t=time, e=(failed if event else survived).format(t=time, n=count), n=count, i=number)
        for number, (time, event, count) in enumerate(lives, start=1)
    ]
    return "\n".join([header, *rows]) + "\n"


def write_workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, content in sheets.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(content.splitlines()):
                cells = [float(cell) if re.fullmatch(r"-?[\d.]+", cell) else cell for cell in line.split(",")]
                sheet.write_row(number, 0, cells)
    return path


@pytest.fixture(params=["csv", "xlsx"])
def saved(request, tmp_path):
    def save(content):
        if request.param == "xlsx":
            return write_workbook(tmp_path / "lives.xlsx", Sheet1=content)
        (tmp_path / "lives.csv").write_text(content, encoding="utf-8")
        return tmp_path / "lives.csv"

    return save


def read(path, names=None, decimal_mark=None, **events):
    """Each item's bounds, and the warnings."""
    lives = load_lives(path, names or {}, Events(**events), Input(decimal_mark=decimal_mark), None)
    rows = zip(lives.sample.lower, lives.sample.upper, lives.sample.count, strict=True)
    return sorted((lower, upper) for lower, upper, count in rows for _ in range(int(count))), lives.warnings


@pytest.mark.parametrize(
    "content",
    [
        *(
            text(f"time,event,{name}", "{t},{e},{n}")
            for name in ("count", "Qty.", "FREQ", "No. of units", "n", "Кол-во", "Number of specimens", "Bar count")
        ),
        *(text(f"{name},event,count", "{t},{e},{n}") for name in ("Hours", "Life (h)", "TTF", "age_days", "t")),
        *(text(f"time,{name},count", "{t},{e},{n}") for name in ("Status", "Failed?", "dead")),
        *(
            text("time,event,count", "{t},{e},{n}", *words)
            for words in [
                ("1.00", "0.00"),
                ("1.000000e+00", "0.000000e+00"),
                ("Y", "N"),
                ("T", "F"),
                ("F", "C"),
                ("Failed", "Right-censored"),
                ("FAIL", "Susp."),
                ("broken", "still running"),
            ]
        ),
        *(
            text("time,count,mode", "{t},{n},{e}", "Wear", word)
            for word in ("Suspended", "CENSORED", "S", "None", "No failure", "0", "in service", "run-out")
        ),
        *(
            text("time,count,mode", "{t},{n},{e}", "Wear", word)
            for word in ("Still on test", "Removed unfailed", "no breakdown", "не отказал")
        ),
        text("time,count,Failure Mode", "{t},{n},{e}", "Wear", "Suspension"),
        text("time,censored,count", "{t},{e},{n}", "no", "yes"),
        text("time,Suspended,count", "{t},{e},{n}", "FALSE", "TRUE"),
        text("time,what happened,count", "{t},{e},{n}", "failed", "survived"),
        text("Number in State,State F or S,State End Time", "{n},{e},{t}", "F", "S"),
        text("Endurance test,,\n\nhours,status,quantity", "{t},{e},{n}"),
        text("time,failures,suspensions", "{t},{e}", "{n},0", "0,{n}"),
        text("time,failed,censored", "{t},{e}", "{n},", ",{n}"),
        text("lower,upper,count", "{t},{e},{n}", "{t}", ""),
        text("Left,Right,count", "{t},{e},{n}", "{t}", "NA"),
        text("time,time_to,count", "{t},{e},{n}", "{t}", "Inf"),
        text("time,count", "{e},{n}", "{t}", "{t}+"),
        text("time,count", "{e},{n}", "{t}", "> {t}"),
        text("time,event,count", "{t} h,{e},{n}"),
        text("Breakdown", "{e}", "{t}", "{t}+", grouped=False),
        text("", "{e}", "{t}", "{t}+", grouped=False).lstrip(),
    ],
    ids=lambda content: "|".join(content.splitlines()[0:4:3]),
)
def test_clear_forms_give_the_same_lives_quietly(saved, content):
    assert read(saved(content)) == (EXPECTED, "")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (text("time,count,time_to", "{t},{n},{e}", "{t}", ""), "blank time_to is taken as a survivor"),
        (text("time,count,mode", "{t},{n},{e}", "Wear", ""), "blank mode is taken as a survivor"),
        (text("time,event,count", "{t},{e},{n}").replace(",1\n", ",\n"), "blank count is taken as 1. This holds for 3"),
        (text("time,event,count,Oven", "{t},{e},{n},180"), "column 'Oven'"),
        (text(",time,event,count", "{i},{t},{e},{n}"), "column '1'"),
        (text("No,time,event", "{i},{t},{e}", grouped=False), "column 'No'"),
        (text("N,time,event", "{i},{t},{e}", grouped=False), "column 'N'"),
        (text("Bar,time", "B{i},{e}", "{t}", "{t}+", grouped=False) + "Mean,619\nMax,1210", "row 14: This is taken as"),
        (text("time,event,count", "{t},{e},{n}") + "Total,,12", "row 8: This is taken as"),
        (text("time (h),event,count,entry (days)", "{t},{e},{n},0"), "different units"),
    ],
)
def test_what_is_assumed_or_left_out_is_reported(saved, content, words):
    lives, warnings = read(saved(content))
    assert lives == EXPECTED
    assert words in warnings


@pytest.mark.parametrize(
    ("content", "words", "settling"),
    [
        (text("time,censored,count", "{t},{e},{n}", "0", "1"), "--failed 0", "--event-column censored --failed 0"),
        (text("time,Cens,count", "{t},{e},{n}"), "--event-column 'Cens'", "--event-column Cens --failed 1"),
        (text("time,event,count", "{t},{e},{n}", "1", "-1"), "value '-1'", "--survived -1"),
        (text("time,status,count", "{t},{e},{n}", "2.0", "1.0"), "--failed", "--failed 2"),
        (text("time,event,count", "{t},{e},{n}", "x", ""), 'A blank is ""', "--survived="),
        (text("hours,cycles,event,count", "{t},5,{e},{n}"), "--time-column", "--time-column hours"),
    ],
)
def test_unclear_files_stop_and_the_remedy_works(cli, saved, content, words, settling):
    status, _, errors = cli("life", "rate", saved(content))
    assert status == 2
    assert words in errors
    status, out, _ = cli("life", "rate", saved(content), *settling.split())
    assert (status, out.split(".")[0]) == (0, "5 failures in an accumulated time of 7,815")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (text("time,event,,count", "{t},{e},{n}"), "rows shorter than the header"),
        (text("time,event,remark,count", "{t},{e},{n}"), "rows shorter than the header"),
        ("Failure times,Suspension times\n120,410\n340,980\n655,", "about survivors"),
        ("time,event\n120+,1\n340,1", "conflicting event"),
        ("time\n120 h\n34 d\n50 h", "not a number"),
        ("120,1\n340,0", "row of column names"),
        ("time,time_to,count\n0,100,2\n100,200,5\n200,,9", "--blank-time-to"),
    ],
)
def test_files_that_would_be_misread_stop(cli, saved, content, words):
    status, out, errors = cli("life", "fit", saved(content))
    assert (status, out) == (2, "")
    assert words in errors


def test_a_blank_time_to_is_what_the_option_says(saved):
    path = saved("time,time_to\n,100\n100,200\n200,")
    assert read(path, blank_time_to="survived") == ([(0, 100), (100, 200), (200, INF)], "")
    assert read(path, blank_time_to="failed") == ([(0, 100), (100, 200), (200, 200)], "")


def test_exact_failures_among_intervals_still_run(saved):
    lives, warnings = read(saved("time,time_to\n55,\n100,200\n<30,"))
    assert lives == [(0, 30), (55, 55), (100, 200)]
    assert "not as a survivor" in warnings


@pytest.mark.parametrize("modes", ["A B C", "R S T", "Left Right Top"])
def test_modes_that_look_like_survivors_stay_failures(saved, modes):
    lives, warnings = read(saved("time,mode\n" + "".join(f"5,{mode}\n" for mode in modes.split())))
    assert lives == [(5, 5)] * 3
    assert "every mode counts as a failure" in warnings


def test_options_name_the_words_of_a_mode_column(saved):
    path = saved("time,mode\n1,Wear\n2,Surge\n3,heel")
    assert read(path, survived=["heel"]) == ([(1, 1), (2, 2), (3, INF)], "")
    assert read(path, mode=["wear"]) == ([(1, 1), (2, INF), (3, INF)], "")
    assert "never holds" in read(path, survived=["hele"])[1]


def test_a_status_about_something_else_is_not_the_event(saved):
    lives, warnings = read(saved("time,status\n5,OK\n6,OK"))
    assert lives == [(5, 5), (6, 6)]
    assert "every row counts as a failure" in warnings


def test_forms_that_only_text_files_have(tmp_path):
    path = tmp_path / "lives.txt"
    path.write_text(text("time;event;count", "{t},0;{e};{n}", "1,00", "0,00"), encoding="utf-16")
    assert read(path) == (EXPECTED, "")
    path.write_text(text('"time"\t"event"\t"count"', '"{i}"\t{t}\t{e}\t{n}'), encoding="utf-8")
    assert read(path)[0] == EXPECTED
    path.write_text("time\n1,5\n2\n3,25", encoding="utf-8")
    assert read(path, decimal_mark=",") == ([(1.5, 1.5), (2, 2), (3.25, 3.25)], "")


def test_the_only_sheet_with_lives_is_read(cli, tmp_path):
    lives = text("time,event,count", "{t},{e},{n}")
    found, warnings = read(write_workbook(tmp_path / "a.xlsx", About="Oven 3", Data=lives, Sheet3=""))
    assert found == EXPECTED
    assert "sheet 'About'" in warnings
    assert "Sheet3" not in warnings
    assert "--sheet" in cli("life", "fit", write_workbook(tmp_path / "b.xlsx", Old=lives, New=lives))[2]


def test_life_fit_says_what_it_used(cli, saved):
    errors = cli("life", "fit", saved(text("Hours,event,Qty", "{t},{e},{n}", "F", "S")), "--shape", 2, "--json")[2]
    assert "'Hours' as time, event, 'Qty' as count.\nIn the file: failures 5 ('F'); survivors 7 ('S')." in errors


@pytest.mark.parametrize("header", ["Plant,Exp.,Obs.", "Kraftwerk,E,O", ",Expected (model),Observed count"])
def test_screen_finds_its_columns_and_says_which(cli, answer, saved, header):
    path = saved(f"{header}\nNorth,4,12\nSouth,6,3")
    assert [(row["name"], row["ratio"]) for row in answer("calc screen", path)] == [("North", 3), ("South", 0.5)]
    errors = cli("calc", "screen", path)[2]
    assert f"'{header.split(',')[2]}' as observed" in errors
    assert "Warning" not in errors


def test_screen_reports_an_unused_column_and_a_total_under_another_name(cli, saved):
    errors = cli("calc", "screen", saved("name,expected,observed,More\nA,4,12,1\nB,6,3,0\nFleet,10,15,1"))[2]
    assert "column 'More'" in errors
    assert "row 4, column 'name': This row is the sum" in errors


@pytest.mark.parametrize(
    ("content", "option"),
    [
        (b"time;count\n12;1,000\n19;2,000\n", "--decimal-mark"),
        ("time,mode\n12,пробой\n".encode("cp1251"), "--encoding"),
    ],
)
def test_a_remedy_names_an_option_and_no_setting(tmp_path, cli, content, option):
    (tmp_path / "lives.csv").write_bytes(content)
    _, _, errors = cli("life", "fit", tmp_path / "lives.csv", "--shape", "2")
    assert option in errors
    assert "settings" not in errors
