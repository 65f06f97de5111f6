"""The first stage: the input into the warehouse, and a clean slate for the report year."""

import json
from dataclasses import asdict
from datetime import UTC, datetime

from pipeline import ingest
from pipeline.context import Run
from pipeline.errors import InputError
from pipeline.version import __version__
from pipeline.warehouse.database import scalar
from pipeline.warehouse.schema import result_tables


def load_input(run: Run) -> None:
    request, db = run.request, run.db
    started = datetime.now(UTC).replace(tzinfo=None)
    run_id = scalar(db, "SELECT coalesce(max(run_id), 0) + 1 FROM runs")
    loaded = ingest.load(
        db,
        request.source,
        run.settings,
        run_id=run_id,
        append=request.append,
        skip_bad_rows=request.skip_bad_rows,
    )
    run.year, run.has_failures = _report_year(run), loaded.has_failures
    run.warnings = ingest.describe_issues(db)
    if loaded.dropped_history:
        run.warnings += f"\nThe previous warehouse is kept as {run.workspace.keep_backup()}"
    if run_id > 1:
        db.execute(
            "".join(f"DELETE FROM {table} WHERE report_year = {run.year};" for table in result_tables())
        )
    db.execute(f"INSERT INTO data_issues BY NAME SELECT {run.year} AS report_year, * FROM input_issues")
    settings = {name: value for name, value in asdict(run.settings).items() if name != "path"}
    run.write(
        "runs",
        run_id=run_id,
        run_at=started,
        version=__version__,
        source=request.source.resolve().name,
        appended=request.append,
        settings=json.dumps(settings, ensure_ascii=False),
        input_hashes=json.dumps(loaded.input_hashes, ensure_ascii=False),
    )


def _report_year(run: Run) -> int:
    source, asked = run.request.source, run.request.year
    first, last = run.db.execute("SELECT min(year), max(year) FROM hours WHERE hours IS NOT NULL").fetchall()[
        0
    ]
    if last is None:
        raise InputError(f"{source}: the hours table has no figures. Give each unit's operating hours.")
    if asked is not None and not first <= asked <= last:
        raise InputError(
            f"{source}: there are no hours for {asked}; the hours table runs from {first} to {last}. "
            f"Add the hours for {asked}, or report on one of those years."
        )
    return int(last if asked is None else asked)
