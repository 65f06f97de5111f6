"""What the utility does with a failed winding, which is what a planned rewind is valued against."""

from dataclasses import dataclass

from pipeline.analysis.causes.attribution import learns
from pipeline.analysis.fleet.history import history, per_run
from pipeline.analysis.fleet.priors import priors
from pipeline.running.context import Run
from pipeline.settings import load_settings
from pipeline.warehouse.database import sql_text

#: From this many failures, with a forced rewind among them, the record outranks `spares.winding_share`.
_FAILURES_FOR_SHARE = 20


@dataclass(frozen=True)
class Practice:
    """The row of rewind_practice. The default is the instruction's: every failed winding is repaired."""

    forced_share: float = 0.0
    source: str = "none"
    failures: int = 0
    forced: int = 0
    winding_life_years: float = 0.0

    @property
    def well_recorded(self) -> bool:
        return self.failures >= _FAILURES_FOR_SHARE and self.forced > 0


@per_run
def practice(run: Run, year: int) -> Practice:
    assumed, given = priors().rewinds, run.settings.rewinds.forced_share
    query = sql_text("transform/forced_rewinds")
    failures, forced = run.db.execute(query, {"soon_years": assumed.soon_years}).fetchall()[0]
    plain = Practice(failures=failures, forced=min(forced, failures))
    if given is None and not learns(run, history(run, year)):
        return plain
    for_spares = run.settings.spares.winding_share
    if given is None and for_spares != load_settings().spares.winding_share and not plain.well_recorded:
        given = for_spares
    learnt = (plain.forced + assumed.failures_seen / 2) / (failures + assumed.failures_seen)
    share, source = (learnt, "record") if given is None else (given, "setting")
    return Practice(share, source, failures, plain.forced, assumed.winding_life_years)
