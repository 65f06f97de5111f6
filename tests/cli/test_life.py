import csv
import json

import pytest
from scipy import stats

from tests.fleets import write_files


@pytest.mark.parametrize(
    ("file", "options", "values"),
    [
        ("voltageendurance", "--time-column hours --mode Degradation", (5.6020, 344.297, -154.688)),
        ("voltageendurance", "--time-column hours --failed ProcessDefect", (0.6354, 1170.184, -132.378)),
        ("genfan", "--time-column hours --event-column status", (1.0584, 26296.8, -135.153)),
        ("power_transformer", "", (3.4660, 81.443, -1698.243)),
    ],
)
def test_the_public_files_as_they_are(answer, shared, file, options, values):
    found = answer(f"life fit --distribution weibull {options}", shared / "life" / f"{file}.csv")
    assert [*(value["estimate"] for value in found["parameters"].values()), found["log_likelihood"]] == pytest.approx(
        values, rel=6e-5
    )


def test_turbine_wheels_inspected_once_agree_with_scipy(answer, shared):
    path = shared / "life" / "turbine.csv"
    rows = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
    sides = {
        side.lower(): [float(r["hours"]) for r in rows if r["event"] == side for _ in range(int(r["count"]))]
        for side in ("Left", "Right")
    }
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(**sides), 2, scale=40, floc=0)
    found = answer("life fit --distribution weibull --time-column hours", path)
    assert [value["estimate"] for value in found["parameters"].values()] == pytest.approx([shape, scale], rel=1e-4)


def test_rate_as_json_and_in_words(answer, cli):
    words = "life rate --time 3308 --failures 11 --confidence 0.9"
    found = answer(words)
    assert [found[key] for key in ("mttf", "mttf_lower", "mttf_upper", "mttf_lower_one_sided")] == pytest.approx(
        [300.73, 181.68, 536.23, 199.30], abs=0.005
    )
    assert "expect 4 to 22 failures" in cli(*words.split())[1]
    assert answer("life rate --time 100 --failures 0")["mttf_upper"] is None
    assert answer("life rate --time 100 --failure-times 90 93 95 97 99")["constant_rate"]["verdict"] == "rising"


def test_a_plan_completes_a_list_of_failures(answer, tmp_path):
    path = write_files(tmp_path, lives="time\n10\n20\n30") / "lives.csv"
    assert answer("life rate --plan NUT --items 5 --stop-time 50", path)["time"] == 160
    assert answer("life fit --distribution exponential --items 5", path)["plan"] == "NUr"


def test_without_a_distribution_all_are_ranked(answer, cli, tmp_path):
    path = write_files(tmp_path, lives="time;event\n1,5;1\n2,5;1\n4,5;0\n3,5;1") / "lives.csv"
    scores = [found["aic"] for found in answer("life fit", path)["ranking"]]
    assert (len(scores), scores) == (5, sorted(scores))
    assert "best first" in cli("life", "fit", path)[1]


@pytest.mark.parametrize(
    ("lives", "options", "words"),
    [
        ("time,event\n9000,1\n4000,0", "--distribution weibull", "--shape"),
        ("time,event\n5,0", "--distribution weibull", "no failures"),
        ("time,event\n5,1\n6,maybe", "", "row 3, column 'event', value 'maybe'"),
        ("time,entry\n5,1\n6,7", "", "row 3, column 'entry'"),
        ("time\n5\n0", "", "row 3, column 'time'"),
        ("time,event\n5,A\n6,B", "--mode C", "never holds 'C'"),
        ("time\n5\n6", "--plan NRT", "--stop-time"),
        ("time\n", "", "no rows"),
    ],
)
def test_no_estimate_and_bad_input_end_with_status_2(cli, tmp_path, lives, options, words):
    status, out, errors = cli("life", "fit", write_files(tmp_path, lives=lives) / "lives.csv", *options.split())
    assert (status, out) == (2, "")
    assert words in errors


REPAIRS = "G1,900,1 G1,2100,1 G1,3000,0 G2,3400,0 G3,500,1 G3,1700,1 G3,2600,1 G3,3600,0"


@pytest.mark.parametrize(
    ("rows", "options", "time", "warning"),
    [
        (REPAIRS, "", 10_000, "one machine's ages"),
        (" ".join(REPAIRS.split()[::-1]), "", 10_000, "one machine's ages"),
        (REPAIRS, "--repeats lives", 17_800, ""),
        ("A,5,1 A,5,1 A,9,1 A,9,0 B,7,0", "", 16, "one machine's ages"),
        ("A,5,1 A,9,1 B,2,1 B,7,1", "", 16, "one machine's ages"),
        ("A,9,1 A,5,1 A,2,0 B,7,0", "", 23, "a life of its own"),
        ("A,2,1 B,5,1 A,7,1 B,9,1", "", 23, "a life of its own"),
        ("A,2,1 B,5,1 A,7,1 B,9,1", "--repeats ages", 16, ""),
        ("h,2,1 h,5,1 h,7,1 h,9,0", "", 23, "not used"),
    ],
)
def test_rows_whose_unit_repeats_are_repairs_of_one_machine(tmp_path, cli, rows, options, time, warning):
    path = write_files(tmp_path, lives="\n".join(["unit,time,status", *rows.split()])) / "lives.csv"
    status, out, errors = cli("life", "rate", path, "--json", *options.split())
    assert (status, warning in errors) == (0, True)
    assert (json.loads(out)["time"], json.loads(out)["failures"]) == (
        pytest.approx(time),
        rows.count(",1 ") + (rows[-1] == "1"),
    )
