"""Whether readings improve the ranking of next year's failures, on Backblaze's disk drives, through ordinary input.

The folder has units.csv.gz and readings.csv.gz, from Backblaze Drive Stats as kept in the R package dynamichazard.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import pipeline
from pipeline.stats.arrays import BoolArray, FloatArray
from pipeline.warehouse.opening import open_read_only

_COUNTERS = ("smart_5", "smart_187", "smart_197", "smart_198")
_SETTINGS = 'defaults = { cooling = "hydrogen", area_m2 = 250 }\n' + "".join(
    f'diagnostics.tests.{name}.worse = "higher"\n' for name in _COUNTERS
)
#: Calibration is given for the drives between these quantiles of the risk.
_BANDS = (0, 0.5, 0.9, 0.99, 1)


def write_input(drives: pd.DataFrame, readings: pd.DataFrame, year: int, folder: Path) -> None:
    """What was known at the end of the year. A drive is a unit, and its model a type."""
    end = pd.Timestamp(year, 12, 31)
    drives = drives[drives.first_date < end]
    last, gone = drives.last_date.where(drives.last_date < end, end), drives.last_date <= end
    units = {
        "unit_id": drives.unit,
        "type": drives.model,
        "manufacturer": drives.manufacturer,
        "commissioned": (drives.first_date - pd.to_timedelta(drives.entry_hours // 24, unit="D")).dt.date,
        "observed_from": drives.first_date.dt.date,
        "retired": drives.last_date.dt.date.where(gone),
    }
    hours = []
    for its_year in range(pd.to_datetime(units["commissioned"]).min().year, year + 1):
        start = pd.to_datetime(units["commissioned"]).clip(lower=pd.Timestamp(its_year, 1, 1))
        days = (last.where(last.dt.year <= its_year, pd.Timestamp(its_year, 12, 31)) - start).dt.days + 1
        hours.append(pd.DataFrame({"unit_id": drives.unit, "year": its_year, "hours": days * 24})[days > 0])
    tests = readings.merge(drives[["unit", "first_date", "entry_hours"]])
    tests["date"] = tests.first_date + pd.to_timedelta((tests.hours - tests.entry_hours) // 24, unit="D")
    tests = tests[tests.date <= end].drop_duplicates(["unit", "date"], keep="last").rename(columns={"unit": "unit_id"})
    tables = {
        "units": pd.DataFrame(units),
        "hours": pd.concat(hours),
        "failures": pd.DataFrame({"unit_id": drives.unit, "date": last})[gone & (drives.failed == 1)],
        "diagnostics": tests[["unit_id", "date", *_COUNTERS]],
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    (folder / "statorwatch.toml").write_text(_SETTINGS, encoding="utf-8")


def area_under_curve(score: FloatArray, failed: BoolArray) -> float:
    return float(stats.mannwhitneyu(score[failed], score[~failed]).statistic / failed.sum() / (~failed).sum())


def measure(folder: Path, year: int) -> None:
    drives = pd.read_csv(folder / "units.csv.gz", parse_dates=["first_date", "last_date"])
    with tempfile.TemporaryDirectory() as scratch:
        write_input(drives, pd.read_csv(folder / "readings.csv.gz"), year, Path(scratch))
        with open_read_only(pipeline.run(scratch, Path(scratch) / "out").warehouse) as db:
            said = db.sql("SELECT unit_id::INTEGER AS unit, * FROM unit_risk WHERE years = 1").df().merge(drives)
            effects = db.sql("SELECT test, round(effect, 2), basis FROM test_effects").fetchall()
    failed = ((said.failed == 1) & (said.last_date.dt.year == year + 1)).to_numpy()
    # A drive that was taken out, or that the data leave, was at risk for only part of the year.
    watched = np.where(failed, 1, ((said.last_date - pd.Timestamp(year, 12, 31)).dt.days / 365).clip(upper=1))
    watched = np.minimum(watched, (drives.last_date.max() - pd.Timestamp(year, 12, 31)).days / 365)
    print(f"From the end of {year}: {len(said):,} drives, of which {failed.sum():,} failed next year. {effects}")
    age_days = (pd.Timestamp(year, 12, 31) - said.first_date).dt.days + said.entry_hours / 24
    print(f"  oldest first: area under the curve {area_under_curve(age_days.to_numpy(), failed):.3f}")
    for column in ("probability_without_tests", "probability"):
        chance = said[column].to_numpy()
        bands = np.split(np.argsort(chance, kind="stable"), (np.array(_BANDS[1:-1]) * len(chance)).astype(int))
        counts = ", ".join(f"{(chance * watched)[band].sum():.0f} and {failed[band].sum()}" for band in bands)
        print(f"  {column}: area under the curve {area_under_curve(chance, failed):.3f}; said and came: {counts}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--years", type=int, nargs="+", default=[2014, 2015])
    options = parser.parse_args()
    for year in options.years:
        measure(options.folder, year)


if __name__ == "__main__":
    main()
