"""The tests in force and their limits: those of config/diagnostics.toml, and the user's own."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from pipeline.baseline.priors import Normal
from pipeline.resources import CONFIG
from pipeline.settings import Settings
from pipeline.settings.diagnostics import BUILT_IN
from pipeline.settings.loading import read_toml
from pipeline.stats.arrays import BoolArray, FloatArray

_OWN_SOURCE = "your settings"
#: The voltage for which an older winding's resistance is judged, where its own is not known.
_USUAL_KV = 13.8


@dataclass(frozen=True)
class Guidance:
    """The figures that config/diagnostics.toml gives for all tests."""

    half_life_years: float
    stale_years: float
    lead_days: float
    watch_share: float
    fewest_ranked: int
    most_assumed: float


@dataclass(frozen=True)
class Test:
    """config/diagnostics.toml says what each figure means. A limit that is not set is NaN."""

    name: str
    label: str
    unit: str
    #: 1 where a higher reading is worse, and -1 where a lower one is.
    sign: int
    effect: Normal
    source: str = _OWN_SOURCE
    watch: float = np.nan
    alarm: float = np.nan
    usual: float | None = None
    spread: float = 1.0
    trend: dict[str, float] | None = None
    low_voltage: dict[str, float] | None = None
    older_than: int | None = None
    void_above_mohm: float | None = None
    air_only: bool = False
    zero_is_void: bool = False
    graded: bool = False

    def limits(self, voltage_kv: FloatArray, in_air: BoolArray, wound: FloatArray) -> FloatArray:
        """The lines watch and alarm, for windings of these voltages, gases and years."""
        limits = np.outer([self.watch, self.alarm], np.ones(len(wound)))
        if low := self.low_voltage:
            way_down = np.nan_to_num(np.interp(voltage_kv, [low["up_to_kv"], low["until_kv"]], [1, 0]))
            limits *= np.array([[low["watch"] / self.watch], [low["alarm"] / self.alarm]]) ** way_down
        if self.older_than:
            limits *= np.where(wound < self.older_than, (np.nan_to_num(voltage_kv, nan=_USUAL_KV) + 1) / self.alarm, 1)
        return np.where(in_air | (not self.air_only), limits, np.nan)

    def passes(self, value: FloatArray, limit: FloatArray) -> BoolArray:
        """Whether each reading is on the bad side of its limit."""
        return value >= limit if self.sign > 0 else value < limit


@cache
def _given() -> dict[str, Any]:
    return read_toml(CONFIG / "diagnostics.toml")


def guidance() -> Guidance:
    return Guidance(**{name: value for name, value in _given().items() if not isinstance(value, dict)})


def tests_in_force(settings: Settings) -> list[Test]:
    tests = {name: _test(name, BUILT_IN[name], entry) for name, entry in _given()["tests"].items()}
    for name, own in settings.diagnostics.by_stored_name.items():
        test = tests.get(name) or _test(
            name, str(own.worse), _given()["other"] | {"label": name, "unit": own.unit or ""}
        )
        tests[name] = test if own.watch is None and own.alarm is None else _with_limits(test, own.watch, own.alarm)
    return list(tests.values())


def _test(name: str, worse: str, entry: dict[str, Any]) -> Test:
    figures = {key: value for key, value in entry.items() if key != "effect"}
    return Test(name=name, sign=1 if worse == "higher" else -1, effect=Normal(**entry["effect"]), **figures)


def _with_limits(test: Test, watch: float | None, alarm: float | None) -> Test:
    """The user's limits hold for every winding. One that is left out keeps its proportion to the other."""
    proportion = test.alarm / test.watch
    if watch is None and alarm is not None:
        watch = alarm / proportion
    assert watch is not None
    alarm = watch * proportion if alarm is None else alarm
    if test.graded:
        watch, alarm = min(math.ceil(watch), 2), min(math.ceil(alarm), 2)
    return replace(
        test, watch=watch, alarm=alarm, source=_OWN_SOURCE, low_voltage=None, older_than=None, air_only=False
    )
