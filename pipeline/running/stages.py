"""The stages of a run, in order, with what each reads and writes. Both engines run this list."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass

from pipeline import progress
from pipeline.analysis.ageing.baseline import learn_baseline
from pipeline.analysis.ageing.curves import fit_curves
from pipeline.analysis.ageing.insulation import compare_insulation
from pipeline.analysis.ageing.life import fit_lives
from pipeline.analysis.causes.allowances import write_allowances
from pipeline.analysis.causes.findings import find_causes, former_causes
from pipeline.analysis.causes.homogeneity import check_homogeneity
from pipeline.analysis.causes.screening import screen_groups
from pipeline.analysis.causes.trends import trace_findings
from pipeline.analysis.condition.readings import readings
from pipeline.analysis.condition.tables import grade_condition
from pipeline.analysis.fleet.exposure import build_exposure
from pipeline.analysis.fleet.history import history, spell_ages, timeline
from pipeline.analysis.fleet.pieces import spell_years
from pipeline.analysis.fleet.record import record
from pipeline.analysis.fleet.totals import add_up
from pipeline.analysis.follow_up.stage import follow_up
from pipeline.analysis.planning.rewind_plan import plan_rewinds
from pipeline.analysis.planning.rewind_review import review_rewinds
from pipeline.analysis.ranking.actions import rank_actions
from pipeline.analysis.risk.cured import cures_made
from pipeline.analysis.risk.forecast import forecast_failures, old_forecast, run_backtest
from pipeline.analysis.risk.outages import weigh_outages
from pipeline.analysis.risk.spares import size_spares
from pipeline.analysis.risk.unit_risk import assess_units
from pipeline.backfill.years import report_years
from pipeline.released.stage_names import Names
from pipeline.report.annual import write_report
from pipeline.report.brief import language_of
from pipeline.report.results import Results
from pipeline.report.words import wording
from pipeline.running.context import Request, Result, Run
from pipeline.running.loading import load_input, warnings_of
from pipeline.settings import find_settings, load_settings
from pipeline.settings.curves import load_curves
from pipeline.warehouse import schema
from pipeline.warehouse.opening import WAREHOUSE
from pipeline.warehouse.workspace import open_workspace

#: Two searches of a record of this many spell-years take about 2 GB.
_MOST_PIECES_SIDE_BY_SIDE = 10_000_000


@dataclass(frozen=True)
class Stage:
    """`reads` and `writes` name tables, temporary or not, and values that are kept in memory.

    A value is a function marked `per_run`, and its name ends in (). The stage that writes it reads whatever it is
    worked out from. What no other stage uses needs no mention, unless it is a table of the warehouse.
    """

    name: str
    label: str
    work: Callable[[Run], None]
    #: None stands for anything that an earlier stage wrote.
    reads: tuple[str, ...] | None = None
    writes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "reads", None if self.reads is None else Names.of(self.reads))
        object.__setattr__(self, "writes", Names.of(self.writes))

    def needs(self, earlier: "Stage") -> bool:
        """Whether this stage reads something that the earlier one writes."""
        return self.reads is None or not set(self.reads).isdisjoint(earlier.writes)

    def wait(self, run: Run) -> None:
        """Returns once none of its tables is still being written in the background."""
        if self.reads is None:
            run.wait_for()
        elif names := (*self.reads, *self.writes):
            run.wait_for(*names)


def _load(run: Run) -> None:
    """A language that cannot be written is refused now, and not after the analysis."""
    load_input(run)
    language_of(run.settings)


def _made_room(run: Run) -> bool:
    """In a very large fleet, and only there, DuckDB gives up its cache for the work that comes next."""
    very_large = len(spell_years(run, run.year).expected) > _MOST_PIECES_SIDE_BY_SIDE
    if very_large:
        run.workspace.background.free_memory(run.settings.warehouse.memory_limit)
    return very_large


def _learn_baselines(run: Run) -> None:
    """The backtest's search needs only the record, so it goes on beside the report year's. Last year's follows it.

    In a very large fleet it comes first instead, and frees its memory before the report year's takes its own.
    """
    side_by_side = False
    if run.has_failures and run.settings.baseline.learn and history(run, run.year).expected.any():
        record(run, run.year)
        readings(run, run.year)
        cures_made(run, run.year)
        if _made_room(run):
            old_forecast(run, run.year)
        else:
            side_by_side = True
            run.prepare(old_forecast)
    learn_baseline(run)
    if side_by_side:
        run.prepare(former_causes)


def _plan_rewinds(run: Run) -> None:
    """This is the peak of memory. The earlier years are done by then in a very large fleet, and so are the ages."""
    if _made_room(run):
        run.forget(run.year, timeline, spell_ages)
    plan_rewinds(run)


def _follow_up(run: Run) -> None:
    if run.share_years:
        run.share_years(run)
    follow_up(run)


def _report(run: Run) -> None:
    """The report is made from tables alone, so it can have the values' memory."""
    run.forget(run.year)
    write_report(run)


def _publish(run: Run) -> None:
    out = run.request.out.resolve()
    folder = out / "reports" / str(run.year)
    results = Results(run.db, run.year)
    earlier = range(run.request.first_year or run.year, run.year)
    warnings = warnings_of(run)
    if stray := run.workspace.stray_log:
        warnings += (
            f"\nA SQL client that crashed had left {WAREHOUSE}.wal, for a warehouse that has since been replaced or "
            f"deleted. Its changes were not applied. It is now {stray}, and can be deleted."
        )
    run.result = Result(
        year=run.year,
        headline=wording.headline(results),
        findings=tuple(wording.finding_sentences(results)),
        warnings=warnings.strip(),
        warehouse=out / WAREHOUSE,
        report=folder / "index.html",
        workbook=folder / "tables.xlsx",
        earlier=tuple((year, wording.headline(Results(run.db, year))) for year in earlier),
    )
    run.workspace.publish()
    run.workspace.delete_old_backups(run.settings.warehouse.keep_backups)


_WAREHOUSE = tuple(table.name for table in schema.tables())

# fmt: off
STAGES = (
    Stage(
        "ingest", "Reading and checking the input", _load,
        reads=(),
        writes=("units", "hours", "meter_readings", "failures", "rewinds", "moves", "plans", "outages", "decisions",
                "outage_episodes", "estimated_areas", "runs", "changes", "input_columns", "data_issues",
                "diagnostics", "cures"),
    ),
    Stage(
        "exposure", "Working out ages and expected failures", build_exposure,
        reads=("units", "hours", "failures", "rewinds", "moves", "input_columns"),
        writes=("spells", "spell_years", "exposure", "failure_ages", "data_issues", "unit_spans", "spell_dates",
                "counted_failures", "spell_facts()", "timeline()", "spell_ages()", "counted_failures()",
                "spell_years()", "history()", "winding_years()"),
    ),
    Stage(
        "baseline", "Learning the fleet's baseline", _learn_baselines,
        reads=("units", "hours", "failures", "estimated_areas", "unit_spans", "spell_dates", "counted_failures()",
               "spell_years()", "history()", "cures", "diagnostics", "failure_ages", "rewinds", "spell_ages()",
               "spell_facts()", "timeline()"),
        writes=("baseline_terms", "baseline_points", "events", "data_issues", "notes", "record()", "causes()",
                "adjusted()", "spell_table()", "winding_numbers()", "duty()", "readings()", "cures_made()"),
    ),
    Stage(
        "screening", "Screening groups", screen_groups,
        reads=("history()", "adjusted()"),
        writes=("screening", "funnel_limits", "notes", "screened()", "explanations()"),
    ),
    Stage(
        "causes", "Looking for causes", find_causes,
        reads=("causes()", "adjusted()", "explanations()", "history()", "record()"),
        writes=("findings", "cleared_findings", "notes"),
    ),
    Stage(
        "allowances", "Adjusting each group's count", write_allowances,
        reads=("adjusted()",),
        writes=("allowances", "group_years"),
    ),
    Stage(
        "homogeneity", "Checking the rest of the fleet", check_homogeneity,
        reads=("causes()",),
        writes=("area_shares", "failure_counts", "homogeneity", "notes"),
    ),
    Stage(
        "curves", "Fitting current curves", fit_curves,
        reads=("spell_facts()", "timeline()", "spell_ages()", "counted_failures()", "history()", "causes()"),
        writes=("curve_fits", "curve_points", "earlier_curves", "notes"),
    ),
    Stage(
        "insulation", "Comparing insulation systems", compare_insulation,
        reads=("history()", "adjusted()"),
        writes=("insulation_comparison", "notes"),
    ),
    Stage(
        "forecast", "Forecasting failures", forecast_failures,
        reads=("plans", "spells", "history()", "causes()", "winding_numbers()", "cures_made()", "duty()",
               "readings()", "timeline()", "winding_years()", "counted_failures()", "spell_ages()"),
        writes=("forecast", "forecast_totals", "notes", "estimates()", "cured_groups()", "test_effects()", "grades()"),
    ),
    Stage(
        "risk", "Working out each unit's risk", assess_units,
        reads=("plans", "spells", "history()", "causes()", "estimates()", "duty()", "hours", "spell_facts()",
               "spell_years()", "timeline()", "unit_spans", "winding_numbers()", "winding_years()"),
        writes=("unit_risk", "unit_factors"),
    ),
    Stage(
        "outages", "Weighing the outage log", weigh_outages,
        reads=("units", "outages", "outage_episodes", "spells", "exposure", "unit_spans", "forecast", "forecast_totals",
               "history()", "record()", "causes()"),
        writes=("outage_summary", "outage_stakes", "outage_durations", "outage_forecast", "notes"),
    ),
    Stage(
        "spares", "Sizing spares", size_spares,
        reads=("plans", "rewinds", "spells", "failure_ages", "unit_spans", "counted_failures", "history()",
               "causes()", "estimates()", "duty()", "timeline()", "winding_years()"),
        writes=("spares", "notes", "practice()"),
    ),
    Stage(
        "rewind-plan", "Planning rewinds", _plan_rewinds,
        reads=("spell_years()", "units", "plans", "spells", "spell_dates", "history()", "causes()", "estimates()",
               "practice()", "winding_years()", "outage_durations", "cured_groups()", "duty()", "timeline()"),
        writes=("rewind_plan", "rewind_years", "programme", "programme_years", "programme_summary", "programme_delays",
                "programme_left_out", "programme_budgets", "programme_alternatives", "rewind_courses", "notes",
                "prospects()", "cures()", "choices()", "weighed()", "options()", "programme()"),
    ),
    Stage(
        "actions", "Ranking what to do", rank_actions,
        reads=("outage_durations", "causes()", "adjusted()", "estimates()", "prospects()", "cures()", "choices()",
               "weighed()", "options()", "programme()", "winding_years()"),
        writes=("actions", "budget_curve", "rewind_practice", "notes"),
    ),
    Stage(
        "condition", "Grading the tests", grade_condition,
        reads=("diagnostics", "history()", "causes()", "estimates()", "prospects()", "readings()", "test_effects()",
               "timeline()", "winding_numbers()", "grades()"),
        writes=("condition", "condition_tests", "test_effects", "finding_tests"),
    ),
    Stage(
        "rewind-review", "Reviewing past rewinds", review_rewinds,
        reads=("rewinds", "spells", "findings", "history()", "causes()", "baseline_terms", "grades()",
               "winding_numbers()"),
        writes=("rewind_review", "contractor_quality", "notes"),
    ),
    Stage(
        "life", "Fitting winding lives", fit_lives,
        reads=("spells", "counted_failures", "history()", "counted_failures()"),
        writes=("life_fits", "life_points", "life_rates", "notes"),
    ),
    Stage(
        "totals", "Adding up by group and year", add_up,
        reads=("failure_ages", "spell_years()", "history()", "adjusted()"),
        writes=("calendar_years", "group_totals", "fleet_summary"),
    ),
    Stage(
        "trends", "Tracing findings through the years", trace_findings,
        reads=("calendar_years", "findings", "adjusted()"),
        writes=("cumulative", "findings"),
    ),
    Stage(
        "backtest", "Testing an earlier forecast", run_backtest,
        reads=("timeline()", "history()", "causes()", "estimates()", "duty()", "winding_years()"),
        writes=("backtest", "notes"),
    ),
    Stage(
        "follow-up", "Following up earlier advice", _follow_up,
        reads=("runs", "rewinds", "plans", "cures", "failure_ages", "findings", "group_years", "forecast",
               "forecast_totals", "rewind_plan", "programme", "programme_summary", "actions", "history()",
               "unit_risk", "unit_factors", "condition", "cured_groups()"),
        writes=("follow_up", "programme_changes", "risk_moves", "forecast_scores", "cure_evidence"),
    ),
    Stage(
        "report", "Writing the report", _report,
        reads=(*_WAREHOUSE, "unit_spans"),
        writes=("reports/",),
    ),
    Stage(
        "publish", "Publishing", _publish,
        reads=(*_WAREHOUSE, "reports/"),
    ),
)
# fmt: on


def run_stage(stage: Stage, run: Run) -> None:
    with progress.step(stage.label) if run.request.progress else nullcontext():
        stage.wait(run)
        stage.work(run)


@contextmanager
def begin(request: Request) -> Iterator[Run]:
    """A run, which changes nothing in the output folder unless its last stage is reached."""
    settings = load_settings(request.config or find_settings(request.source))
    curves = load_curves(settings)
    with open_workspace(request.out, settings.warehouse.memory_limit) as workspace:
        yield Run(request, settings, curves, workspace)


def turns(run: Run) -> Iterator[Stage]:
    """The stages in order. Those between the first and the last come once for each report year."""
    loading, *yearly, publishing = STAGES
    yield loading
    for _ in report_years(run):
        yield from yearly
    yield publishing


def execute(request: Request, runner: Callable[[Stage, Run], None] = run_stage) -> Result:
    """Gives each stage in turn to `runner`. All or nothing, so a run that failed can simply be repeated."""
    with begin(request) as run:
        for stage in turns(run):
            runner(stage, run)
    assert run.result is not None
    return run.result
