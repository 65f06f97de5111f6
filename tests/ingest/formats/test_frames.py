"""DataFrames and a dict of settings give what the same files give."""

import io

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.ingest.formats.frames import write_frames
from tests.fleets import ingested, published, write_files
from tests.ingest.reading import CLEAN, CONTENT, content_of


def frames(**changes):
    return {name: pd.read_csv(io.StringIO(text)) for name, text in (CLEAN | changes).items()}


def test_frames_as_a_notebook_leaves_them(tmp_path):
    given = frames()
    given["units"] = given["units"].astype({"plant": "category", "area_m2": "Int64"}).set_index("unit_id")
    given["units"]["retired"] = pd.to_datetime(given["units"]["retired"]).dt.tz_localize("Europe/Oslo")
    given["units"]["commissioned"] = [1988, "1994", pd.Timestamp("1975-01-01"), 2001.0]
    given["units"]["last seen"] = pd.period_range("2020-01", periods=4, freq="M")
    given["hours"] = given["hours"].pivot(index="unit_id", columns="year", values="hours")
    given["failures"] = given["failures"].iloc[::-1]
    write_frames(given, tmp_path / "in")
    assert content_of(ingested(tmp_path / "in")[0]) == CONTENT


def test_a_run_takes_frames_and_a_dict(tmp_path):
    config = {"forecast": {"years": np.int64(3)}, "screening": {"dimensions": ("plant",)}, "report": {"currency": None}}
    result = pipeline.run(frames(), tmp_path, config=config)
    assert result.year == 2021
    assert published(tmp_path, "SELECT max(year) AS year FROM forecast") == [{"year": 2024}]


def test_a_bad_cell_is_worded_as_in_a_file(tmp_path):
    hours = CLEAN["hours"].replace("4800", "-5")
    messages = []
    for source in (write_files(tmp_path, **CLEAN | {"hours": hours}), frames(hours=hours)):
        with pytest.raises(pipeline.InputError) as refusal:
            pipeline.check(source)
        messages.append(str(refusal.value))
    assert messages[1] == messages[0].replace("hours.csv, row 4", "hours.dataframe, row 3") != messages[0]


@pytest.mark.parametrize(
    ("source", "config", "words"),
    [
        (frames(), {"forcast": {"years": 3}}, "unknown setting 'forcast'. Did you mean 'forecast'"),
        (frames(), {"files": {"unit": "x"}}, "^settings: unknown setting 'files.unit'"),
        (frames(), [1], "Give a path or a dict"),
        (frames() | {"hours": [1]}, None, "hours: this is a list"),
        (frames() | {"a/b": frames()["units"]}, None, "cannot name a table"),
        (frames()["units"], None, "Give a path, or a dict"),
        ({"units": frames()["units"]}, None, "There is no hours table"),
    ],
    ids=range(7),
)
def test_a_slip_is_an_input_error(source, config, words):
    with pytest.raises(pipeline.InputError, match=words):
        pipeline.check(source, config)
