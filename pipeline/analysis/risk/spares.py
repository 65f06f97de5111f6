"""The bars and whole windings to hold for each type."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pipeline.analysis.causes.attribution import learns
from pipeline.analysis.risk.estimates import estimates
from pipeline.analysis.risk.outlook import Outlook, outlook
from pipeline.analysis.risk.practice import practice
from pipeline.running.context import Run
from pipeline.stats.arrays import FloatArray, IntArray, TextArray, sum_by
from pipeline.stats.prediction import Effect, extra_variance, shared_variance
from pipeline.stats.stock import stock_needed
from pipeline.warehouse.database import arrays

#: The repairs on record that give a type a figure of its own.
_TYPE_REPAIRS = 5


def size_spares(run: Run) -> None:
    options = run.settings.spares
    leads = (options.bar_lead_time_years, options.winding_lead_time_years)
    ahead = outlook(run, run.year, int(np.ceil(max(leads))))
    ahead = ahead.of(ahead.in_service[0])
    if not len(ahead.spells):
        return
    best, past = estimates(run, run.year), ahead.past
    yearly = ahead.as_planned(run)[1] * best.distrust[ahead.spells]
    coming = np.array([np.clip(lead - np.arange(len(yearly)), 0, 1) @ yearly for lead in leads])
    codes, kind = np.unique(past.groups["type"].codes[ahead.spells], return_inverse=True)
    plant = past.groups["plant"].codes[ahead.spells].astype(np.int64)
    plant = np.where(plant >= 0, plant, plant.max() + 1 + np.arange(len(plant)))
    pairs, store = np.unique(plant * len(codes) + kind, return_inverse=True)
    store_kind = pairs % len(codes)

    usage, source = _bar_usage(run, past.groups["type"].codes, codes)
    share, share_source = _winding_share(run)
    failures, windings = (sum_by(kind, line, len(codes)) for line in (coming[0], coming[1] * share))
    uses = usage, np.tile([1 - share, share], (len(codes), 1))
    doubt = _Doubt(run, ahead, leads)
    bars, whole = _stocks(run, coming, uses, doubt, kind, np.arange(len(codes)))
    bars_apart, whole_apart = (
        np.bincount(store_kind, stock) for stock in _stocks(run, coming, uses, doubt, store, store_kind)
    )
    bars_per_failure = usage @ np.arange(usage.shape[1])
    run.write(
        "spares",
        type=[past.groups["type"].names[code] if code >= 0 else None for code in codes],
        units=np.bincount(kind),
        plants=np.bincount(store_kind),
        failures_per_year=failures / leads[0],
        bars_per_failure=bars_per_failure,
        bars_source=source,
        winding_share=share,
        bar_demand=failures * bars_per_failure,
        bars=bars,
        bars_separate=bars_apart,
        bars_saved=bars_apart - bars,
        winding_demand=windings,
        windings=whole,
        windings_separate=whole_apart,
        windings_saved=whole_apart - whole,
        doubted_units=np.bincount(kind, best.doubted[ahead.spells]),
    )
    run.note(
        "spares",
        f"Each stock lasts its lead time with a chance of {options.service_level * 100:g} %. The lead times, in years, "
        f"are {leads[0]:g} for bars and {leads[1]:g} for whole windings. Parts fit units of one type."
        + " The stocks allow for doubt about the rates, and for any repeat failures."
        * doubt.counts,
    )
    run.note(
        "spares",
        f"Bars per failure come from the type's repairs where {_TYPE_REPAIRS} are on record, else from the fleet's, "
        f"else from settings. {share * 100:.1f} % of failures need a whole winding, {share_source}.",
    )


class _Doubt:
    """What the variance of the failures in each lead time has beyond the Poisson one."""

    def __init__(self, run: Run, ahead: Outlook, leads: tuple[float, float]) -> None:
        #: On the typical curve the rates are taken as known.
        self.counts = learns(run, ahead.past)
        self._run, self._ahead, self._leads = run, ahead, np.array(leads)

    def extra(self, groups: IntArray, size: int, coming: FloatArray) -> FloatArray:
        if not self.counts:
            return np.zeros((len(coming), size))
        effects, loadings = self._errors
        rates = extra_variance(groups, size, coming, effects) + shared_variance(groups, size, coming, loadings)
        runs = estimates(self._run, self._run.year).runs
        repeats = [
            runs.extra_variance(sum_by(groups, its, size), lead) for its, lead in zip(coming, self._leads, strict=True)
        ]
        return np.asarray(rates + repeats)

    @cached_property
    def _errors(self) -> tuple[list[Effect], FloatArray]:
        return self._ahead.effects(self._run), self._ahead.loadings(self._run)


def _stocks(
    run: Run, coming: FloatArray, uses: Sequence[FloatArray], doubt: _Doubt, store: IntArray, kind: IntArray
) -> list[IntArray]:
    """The bars, and the whole windings, of each store. `store` is by unit, and `kind` is each store's type."""
    level, extras = run.settings.spares.service_level, doubt.extra(store, len(kind), coming)
    return [
        stock_needed(sum_by(store, failures, len(kind)), usage, kind, level, extra)
        for failures, usage, extra in zip(coming, uses, extras, strict=True)
    ]


def _bar_usage(run: Run, spell_types: IntArray, codes: IntArray) -> tuple[FloatArray, TextArray]:
    """For each type, the chance that a failure uses 0, 1, 2, … bars, and where that comes from."""
    repairs = arrays(
        run.db,
        "SELECT spell_id, bars_replaced FROM failure_ages "
        "WHERE cause = 'insulation' AND bars_replaced IS NOT NULL AND spell_id IS NOT NULL",
    )
    bars, source = repairs["bars_replaced"], np.array(["settings", "fleet", "type"], dtype=object)
    if not len(bars):
        mean = run.settings.spares.bars_per_failure
        # A mean of 2.5 is two bars or three, equally often.
        chances = np.maximum(1 - np.abs(np.arange(int(mean) + 2) - mean), 0)
        return np.tile(chances, (len(codes), 1)), source[[0] * len(codes)]
    counts = np.zeros((len(codes), bars.max() + 1))
    working = np.isin(spell_types[repairs["spell_id"]], codes)
    np.add.at(counts, (np.searchsorted(codes, spell_types[repairs["spell_id"]][working]), bars[working]), 1)
    own = counts.sum(axis=1) >= _TYPE_REPAIRS
    counts[~own] = np.bincount(bars)
    return counts / counts.sum(axis=1, keepdims=True), source[1 + own]


def _winding_share(run: Run) -> tuple[float, str]:
    usual = practice(run, run.year)
    if usual.source == "record":
        return usual.forced_share, f"going by {usual.forced:,} forced rewinds in {usual.failures:,} failures on record"
    if usual.source == "setting":
        return usual.forced_share, "by the settings"
    if usual.well_recorded:
        return usual.forced / usual.failures, "going by the forced rewinds on record"
    return run.settings.spares.winding_share, "by the settings"
