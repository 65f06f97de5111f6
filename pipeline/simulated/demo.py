"""Writes a demo's simulated fleet."""

from pathlib import Path

from pipeline.errors import InputError
from pipeline.settings import SETTINGS_FILE
from pipeline.simulated import national, utility
from pipeline.simulated.outage_log import demo_log
from pipeline.simulated.simulation import LAST_YEAR, write_csv
from pipeline.warehouse.database import scalar
from pipeline.warehouse.opening import WAREHOUSE, open_read_only

#: Each demo's tables and settings, and the years of its outage log.
FLEETS = {
    "national": (national.demo_tables, national.SETTINGS, 3),
    "utility": (utility.utility_tables, utility.SETTINGS, 15),
}

_FIRST_LINE = "# Settings for the simulated demo fleet. The costs are made up, like the fleet.\n"


def write_demo_fleet(folder: str | Path, fleet: str = "national") -> Path:
    """Writes the tables and settings of a simulated fleet, "national" or "utility", and returns their folder."""
    if fleet not in FLEETS:
        raise InputError(f"There is no demo fleet '{fleet}'. Choose {' or '.join(FLEETS)}.")
    folder, (make_tables, settings, log_years) = Path(folder), FLEETS[fleet]
    file = folder / SETTINGS_FILE
    ours = file.is_file() and file.read_bytes().startswith(_FIRST_LINE.strip().encode())
    if folder.exists() and not ours and (folder.is_file() or any(folder.iterdir())):
        raise InputError(f"{folder} holds other files, which the demo would overwrite. Choose another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    file.write_text(_FIRST_LINE + settings, encoding="utf-8")
    # The other demo may have been here, and only one of the two has moves.
    (folder / "moves.csv").unlink(missing_ok=True)
    tables = make_tables()
    write_csv(tables | {"outages": demo_log(tables, LAST_YEAR, years=log_years)}, folder)
    return folder


def refuse_real_warehouse(out: Path) -> None:
    """The demo must not replace a real fleet's history."""
    if (out / WAREHOUSE).exists():
        with open_read_only(out / WAREHOUSE) as db:
            if scalar(db, "SELECT count(*) FROM fleet_summary WHERE NOT simulated"):
                raise InputError(f"{out} holds the results of a real fleet. Give the demo another --out.")
