"""The stages of a run, in order. Both engines run this list."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass

from pipeline import progress
from pipeline.analysis.actions import rank_actions
from pipeline.analysis.allowances import write_allowances
from pipeline.analysis.baseline import learn_baseline
from pipeline.analysis.curves import fit_curves
from pipeline.analysis.exposure import build_exposure
from pipeline.analysis.findings import find_causes
from pipeline.analysis.forecast import forecast_failures, run_backtest
from pipeline.analysis.homogeneity import check_homogeneity
from pipeline.analysis.insulation import compare_insulation
from pipeline.analysis.life import fit_lives
from pipeline.analysis.outages import weigh_outages
from pipeline.analysis.rewind_plan import plan_rewinds
from pipeline.analysis.rewind_review import review_rewinds
from pipeline.analysis.screening import screen_groups
from pipeline.analysis.spares import size_spares
from pipeline.analysis.totals import add_up
from pipeline.analysis.trends import trace_findings
from pipeline.context import Request, Result, Run
from pipeline.loading import load_input, report_years, warnings_of
from pipeline.report import wording
from pipeline.report.annual import write_report
from pipeline.report.results import Results
from pipeline.settings import find_settings, load_settings
from pipeline.settings.curves import load_curves
from pipeline.warehouse.opening import WAREHOUSE
from pipeline.warehouse.workspace import open_workspace


@dataclass(frozen=True)
class Stage:
    name: str
    label: str
    work: Callable[[Run], None]


def _publish(run: Run) -> None:
    out = run.request.out.resolve()
    folder = out / "reports" / str(run.year)
    results = Results(run.db, run.year)
    earlier = range(run.request.first_year or run.year, run.year)
    run.result = Result(
        year=run.year,
        headline=wording.headline(results),
        findings=tuple(wording.finding_sentences(results)),
        warnings=warnings_of(run),
        warehouse=out / WAREHOUSE,
        report=folder / "index.html",
        workbook=folder / "tables.xlsx",
        earlier=tuple((year, wording.headline(Results(run.db, year))) for year in earlier),
    )
    run.workspace.publish()


STAGES = (
    Stage("ingest", "Reading and checking the input", load_input),
    Stage("exposure", "Working out ages and expected failures", build_exposure),
    Stage("baseline", "Learning the fleet's baseline", learn_baseline),
    Stage("screening", "Screening groups", screen_groups),
    Stage("causes", "Looking for causes", find_causes),
    Stage("allowances", "Adjusting each group's count", write_allowances),
    Stage("homogeneity", "Checking the rest of the fleet", check_homogeneity),
    Stage("curves", "Fitting current curves", fit_curves),
    Stage("insulation", "Comparing insulation systems", compare_insulation),
    Stage("forecast", "Forecasting failures", forecast_failures),
    Stage("backtest", "Testing an earlier forecast", run_backtest),
    Stage("outages", "Weighing the outage log", weigh_outages),
    Stage("spares", "Sizing spares", size_spares),
    Stage("rewind-plan", "Planning rewinds", plan_rewinds),
    Stage("actions", "Ranking what to do", rank_actions),
    Stage("rewind-review", "Reviewing past rewinds", review_rewinds),
    Stage("life", "Fitting winding lives", fit_lives),
    Stage("totals", "Adding up by group and year", add_up),
    Stage("trends", "Tracing findings through the years", trace_findings),
    Stage("report", "Writing the report", write_report),
    Stage("publish", "Publishing", _publish),
)


def run_stage(stage: Stage, run: Run) -> None:
    with progress.step(stage.label) if run.request.progress else nullcontext():
        stage.work(run)


def execute(request: Request, runner: Callable[[Stage, Run], None] = run_stage) -> Result:
    """Gives each stage in turn to `runner`. All or nothing, so a run that failed can simply be repeated."""
    settings = load_settings(request.config or find_settings(request.source))
    curves = load_curves(settings)
    with open_workspace(request.out, settings.warehouse.memory_limit) as workspace:
        run = Run(request, settings, curves, workspace)
        loading, *yearly, publishing = STAGES
        runner(loading, run)
        for _ in report_years(run):
            for stage in yearly:
                runner(stage, run)
        runner(publishing, run)
    assert run.result is not None
    return run.result
