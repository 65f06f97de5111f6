"""What an analyst would write instead: ages, expected counts and screening, with no checks, warehouse or report."""

import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

CURVES = Path(__file__).resolve().parents[1] / "config" / "typical_curves.toml"


def screen_fleet(folder: Path) -> dict[str, pd.DataFrame]:
    units = pd.read_csv(folder / "units.csv", parse_dates=["commissioned"])
    hours = pd.read_csv(folder / "hours.csv").sort_values(["unit_id", "year"])
    failures = pd.read_csv(folder / "failures.csv", parse_dates=["date"])
    rewinds = pd.read_csv(folder / "rewinds.csv", parse_dates=["date"])

    sized = units.dropna(subset="area_m2")
    slope, level = np.polyfit(np.log(sized["rating_mw"]), np.log(sized["area_m2"]), 1)
    units["area_m2"] = units["area_m2"].fillna(np.exp(level) * units["rating_mw"] ** slope)

    day = rewinds["date"].dt
    rewinds = rewinds.assign(year=day.year, part=(day.day_of_year - 1) / (365 + day.is_leap_year))
    years = hours.merge(rewinds[["unit_id", "year", "part"]], how="left").merge(
        units[["unit_id", "cooling", "area_m2"]]
    )
    meter = years.groupby("unit_id")["hours"].cumsum()
    at_rewind = meter - years["hours"] * (1 - years["part"])
    origin = at_rewind.groupby(years["unit_id"]).ffill().fillna(0)
    earlier_origin = origin.groupby(years["unit_id"]).shift(fill_value=0)

    years["expected"] = 0.0
    for curve in tomllib.loads(CURVES.read_text(encoding="utf-8"))["curve"]:
        rates = np.append(curve["rates"], curve["rates"][-1] + curve["rise"] * np.arange(1, 60))
        ages, sums = np.arange(len(rates) + 1) * 10_000, np.append(0, rates.cumsum())
        its = years["cooling"] == curve["cooling"]
        start, old_end, end = (
            np.interp(age[its], ages, sums)
            for age in (meter - years["hours"] - earlier_origin, origin - earlier_origin, meter - origin)
        )
        years.loc[its, "expected"] = years.loc[its, "area_m2"] / 100 * (old_end - start + end)

    units = units.set_index("unit_id")
    units["expected"] = years.groupby("unit_id")["expected"].sum()
    units["observed"] = failures.groupby("unit_id").size()
    tables = {}
    for dimension in ("plant", "type", "manufacturer"):
        groups = units.groupby(dimension)[["expected", "observed"]].sum()
        groups["p_high"] = stats.poisson.sf(groups["observed"] - 1, groups["expected"])
        groups["p_low"] = stats.poisson.cdf(groups["observed"], groups["expected"])
        groups["q"] = stats.false_discovery_control(np.minimum(1, 2 * groups[["p_high", "p_low"]].min(axis=1)))
        tables[dimension] = groups
    return tables


if __name__ == "__main__":
    for name, table in screen_fleet(Path(sys.argv[1])).items():
        print(f"{name}: {(table['q'] <= 0.05).sum()} of {len(table)} flagged; {table['expected'].sum():.3f} expected")
