"""The public data sets as fleets."""

import numpy as np
import pandas as pd


def write_titan(shared, folder):
    """Each graphics card is a unit that runs without a break, and is retired when it fails or is last seen.

    `seen` is a label that only tracks age: cards that were watched into their fourth year, or were not.
    """
    cards = pd.read_csv(shared / "titan" / "gpus.csv", dtype={"SN": str}, parse_dates=["last"])
    cards = cards[cards.time > 86_400]
    first = cards["last"] - pd.to_timedelta(cards.time, unit="s")
    hours = []
    for year in range(first.min().year, cards["last"].max().year + 1):
        start, end = pd.Timestamp(year, 1, 1), pd.Timestamp(year + 1, 1, 1)
        run = (cards["last"].clip(upper=end) - first.clip(lower=start)).dt.total_seconds() / 3600
        hours.append(pd.DataFrame({"unit_id": cards.SN, "year": year, "hours": run.round(1)})[run > 0])
    units = pd.DataFrame(
        {
            "unit_id": cards.SN,
            **{name: cards[name] for name in ("batch", "cage", "node", "slot")},
            "commissioned": first.dt.date,
            "retired": cards["last"].dt.date,
        }
    )
    # Every second card is watched from its third year only, which says nothing about the card.
    late = (np.arange(len(cards)) % 2 == 0) & (cards.batch == "old")
    watched_from = first + pd.Timedelta(days=900)
    units["seen"] = np.where(late, "late", "early")
    units["observed_from"] = watched_from.dt.date.where(late)
    kept = ~late | (watched_from < cards["last"])
    folder.mkdir(parents=True)
    units[kept].to_csv(folder / "units.csv", index=False)
    pd.concat(hours).query("unit_id in @cards.SN[@kept]").to_csv(folder / "hours.csv", index=False)
    dead = cards[kept & cards.dead]
    pd.DataFrame({"unit_id": dead.SN, "date": dead["last"].dt.date}).to_csv(folder / "failures.csv", index=False)
    (folder / "statorwatch.toml").write_text(
        'defaults = {cooling = "air", area_m2 = 250}\n'
        'screening.dimensions = ["batch", "cage", "node", "slot", "seen"]\n'
        'report.title = "Titan graphics cards"\n',
        encoding="utf-8",
    )
    return folder


def write_us_nuclear(shared, folder):
    """IAEA's hours and ratings, and the winding faults among the NRC's reports, which are model-labelled."""
    reactors = pd.read_csv(shared / "iaea-pris" / "PRISScrape.csv")
    history = pd.read_csv(shared / "iaea-pris" / "OperatingHistory.csv")
    names = set(pd.read_csv(shared / "nrc" / "units_map.csv").pris_name)
    reactors, history = (table[table["Reactor Name"].isin(names)] for table in (reactors, history))
    units = {
        "unit_id": reactors["Reactor Name"],
        "plant": reactors["Reactor Name"].str.replace(r"-\d$", "", regex=True),
        "type": reactors.Model,
        "utility": reactors.Operator,
        "rating_mw": reactors["Gross Capacity"],
        "commissioned": reactors["First Grid Connection"],
        "retired": reactors["Permanent Shutdown Date"],
    }
    hours = {"unit_id": history["Reactor Name"], "year": history.Year, "hours": history["Annual Time On Line [h]"]}
    faults = pd.read_csv(shared / "nrc" / "labels.csv").query("within_pris_hours == 'yes'")
    folder.mkdir(parents=True)
    for name, table in {"units": units, "hours": hours, "failures": faults[["unit_id", "date", "cause"]]}.items():
        pd.DataFrame(table).to_csv(folder / f"{name}.csv", index=False)
    (folder / "statorwatch.toml").write_text(
        'defaults.cooling = "hydrogen"\nhours.missing = "zero"\nfailures.recorded_from = 1991\n'
        'report.title = "US nuclear units"\n',
        encoding="utf-8",
    )
    return folder
