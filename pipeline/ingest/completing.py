"""Gives units the area and cooling gas that their rows lack: from the type catalogue, else from settings."""

import csv

from pipeline.ingest.issues import Issues
from pipeline.ingest.rules import apply_check
from pipeline.names import name_key
from pipeline.resources import CONFIG
from pipeline.settings import Settings
from pipeline.warehouse.database import Connection, insert, run_sql


def complete_units(db: Connection, settings: Settings, issues: Issues) -> None:
    with (CONFIG / "area_catalogue.csv").open(encoding="utf-8", newline="") as file:
        catalogue = {name_key(row["type"]): row for row in csv.DictReader(file)}
    db.execute("CREATE OR REPLACE TEMP TABLE catalogue (type VARCHAR, kind VARCHAR, cooling VARCHAR, area_m2 DOUBLE)")
    for (name,) in db.execute("SELECT DISTINCT type FROM units WHERE type IS NOT NULL").fetchall():
        if entry := catalogue.get(name_key(name)):
            insert(db, "catalogue", entry | {"type": name})
    defaults = settings.defaults
    run_sql(db, "ingest/unit_gaps", default_area=defaults.area_m2, default_cooling=defaults.cooling)
    apply_check(db, "unit_gaps", "units", issues)
    run_sql(db, "ingest/fill_unit_gaps")
