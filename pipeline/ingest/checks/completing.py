"""Gives units the area and cooling gas that their rows lack, and says where each value comes from."""

import csv

import numpy as np
import pyarrow as pa

from pipeline.ingest.checks.rules import apply_check
from pipeline.ingest.issues import Issues
from pipeline.names import name_key
from pipeline.resources import CONFIG
from pipeline.settings import Settings
from pipeline.stats.sizes import HYDRO_RULE, POWER_FACTOR, TURBO_RULE, UNKNOWN_SCATTER, fit_rule
from pipeline.warehouse.database import Connection, arrays, insert, run_sql, sql_text

#: For a fleet in which nothing tells any size: a middling turbogenerator's.
_USUAL_AREA_M2 = 250.0
#: The scatter of an area that is taken from other units of the type.
_TYPE_SCATTER = 0.05


def complete_units(db: Connection, settings: Settings, issues: Issues) -> None:
    """Also fills estimated_areas."""
    _list_catalogue(db)
    defaults = settings.defaults
    run_sql(db, "ingest/known_sizes", default_area=defaults.area_m2, power_factor=POWER_FACTOR)
    _estimate_areas(db, defaults.area_m2)
    run_sql(db, "ingest/unit_gaps", default_cooling=defaults.cooling)
    apply_check(db, "unit_gaps", "units", issues)
    run_sql(db, "ingest/fill_unit_gaps")


def _list_catalogue(db: Connection) -> None:
    """The temporary table `catalogue` has the entries of the fleet's types, in the fleet's spelling."""
    with (CONFIG / "area_catalogue.csv").open(encoding="utf-8", newline="") as file:
        catalogue = {name_key(row["type"]): row for row in csv.DictReader(file)}
    db.execute(
        """CREATE OR REPLACE TEMP TABLE catalogue (
            type VARCHAR, kind VARCHAR, cooling VARCHAR, area_m2 DOUBLE, area_at_6_kv_m2 DOUBLE,
            outranks_defaults BOOLEAN
        )"""
    )
    for (name,) in db.execute("SELECT DISTINCT type FROM units WHERE type IS NOT NULL").fetchall():
        if entry := catalogue.get(name_key(name)):
            insert(db, "catalogue", {column: value or None for column, value in entry.items()} | {"type": name})


def _estimate_areas(db: Connection, default_m2: float | None) -> None:
    """Each later source gives way to the earlier ones, and all of them to the default in settings."""
    db.execute("DELETE FROM estimated_areas")
    if not db.execute("FROM known_sizes WHERE area_m2 IS NULL LIMIT 1").fetchall():
        return
    units = arrays(db, sql_text("ingest/units_by_size"))
    rating, known = units["rating_mw"], ~np.isnan(units["area_m2"])
    size = np.where(known, units["area_m2"], units["type_area_m2"])
    source, scatter = np.full(len(size), "type", dtype=object), np.full(len(size), _TYPE_SCATTER)
    for kind, usual in ((units["hydro"], HYDRO_RULE), (~units["hydro"], TURBO_RULE)):
        rated = kind & ~np.isnan(rating)
        own = (rated & known).any()
        rule = fit_rule(rating[rated & known], size[rated & known], usual) if own else usual
        wanted = rated & np.isnan(size)
        size[wanted], scatter[wanted] = rule.area_m2(rating[wanted]), rule.scatter
        source[wanted] = "fleet" if own else "rule"
    blank = np.isnan(size)
    size[blank] = default_m2 or (_USUAL_AREA_M2 if blank.all() else np.median(size[~blank]))
    source[blank], scatter[blank] = "none", UNKNOWN_SCATTER
    insert(
        db,
        "estimated_areas",
        {
            "unit_id": pa.array(units["unit_id"][~known], pa.string()),
            "source": source[~known],
            "area_m2": size[~known].round(1),
            "scatter": scatter[~known],
            "overruled": default_m2 is not None,
        },
    )
