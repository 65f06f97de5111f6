"""How far each method's estimates are from the truth, and how often its 95 % limits cover it, on simulated lives."""

import argparse
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import stats

from pipeline import life

SHAPE, SCALE = 2.0, 100.0
METHODS = {
    "mle, likelihood-ratio": ("mle", "likelihood"),
    "mle, Wald": ("mle", "wald"),
    "mle, gost": ("mle", "gost"),
    "en12603": ("en12603", None),
    "linear": ("linear", None),
}
CLOCK_METHODS = {
    "mle, likelihood-ratio": ("mle", "likelihood"),
    "mle, gost": ("mle", "gost"),
    "linear": ("linear", None),
    "linear-nut": ("linear-nut", None),
}
#: For each distribution, its lives and its two parameters.
POPULATIONS = {
    "weibull": (stats.weibull_min(SHAPE, scale=SCALE), (SHAPE, SCALE)),
    "normal": (stats.norm(100, 20), (100.0, 20.0)),
}
CLOCK_ITEMS = 12


@dataclass(frozen=True)
class Quality:
    """In per cent, for the two parameters and the life that 90 % outlast, over the samples that were not refused."""

    #: The median, since a few estimates from small samples are wild enough to decide a mean.
    bias: list[float]
    coverage: list[float]
    refused: float


def quality(samples: Iterable[life.Sample], distribution: str, method: str, limits: str | None) -> Quality:
    lives, parameters = POPULATIONS[distribution]
    truths = np.array([*parameters, lives.ppf(0.1)])
    estimates, covered, refused = [], [], 0
    for sample in samples:
        try:
            found = life.fit(sample, distribution, method, limits=limits, gamma=[90])
        except life.NoEstimate:
            refused += 1
            continue
        ends = (*found.parameters.values(), found.gamma_percent_life[90])
        estimates.append([np.inf if end.estimate is None else end.estimate for end in ends])
        covered.append([_covers(end, truth) for end, truth in zip(ends, truths, strict=True)])
    return Quality(
        bias=list(100 * (np.median(estimates, axis=0) / truths - 1)),
        coverage=list(100 * np.mean(covered, axis=0)),
        refused=100 * refused / (refused + len(covered)),
    )


def _covers(limits: life.Estimate, truth: float) -> bool:
    return (limits.lower is None or limits.lower <= truth) and (limits.upper is None or truth <= limits.upper)


def stopped_at_failure(items: int, failures: int, samples: int) -> Iterator[life.Sample]:
    rng = np.random.default_rng(items)
    for _ in range(samples):
        times = np.sort(SCALE * rng.weibull(SHAPE, items))[:failures]
        yield life.apply_plan(life.Sample.of(times), items=items)[0]


def stopped_by_clock(distribution: str, share: float, samples: int) -> Iterator[life.Sample]:
    """Tests that end when `share` of all lives would have, and that have a survivor and at least two failures."""
    lives, rng = POPULATIONS[distribution][0], np.random.default_rng(CLOCK_ITEMS)
    stop = lives.ppf(share)
    while samples:
        times = lives.rvs(CLOCK_ITEMS, random_state=rng)
        if 2 <= (times < stop).sum() < CLOCK_ITEMS:
            samples -= 1
            yield life.Sample.of(np.minimum(times, stop), times < stop)


def coverage(items: int, failures: int, method: str, limits: str | None, samples: int) -> list[float]:
    """For the Weibull shape, the scale and the life that 90 % outlast. The test stops at the given failure."""
    return quality(stopped_at_failure(items, failures, samples), "weibull", method, limits).coverage


def _cell(figures: list[float], form: str = ".1f") -> str:
    return " / ".join(format(figure, form) for figure in figures)


def print_failure_table(samples: int) -> None:
    print("| Items | Failures | " + " | ".join(METHODS) + " |")
    for items in (10, 24, 100):
        for failures in (items, items // 2):
            cells = [
                _cell(coverage(items, failures, *method, samples)) if items <= 15 or name != "linear" else "refused"
                for name, method in METHODS.items()
            ]
            print(f"| {items} | {failures} | " + " | ".join(cells) + " |", flush=True)


def print_clock_table(samples: int) -> None:
    print("| Lives | Method | Bias | Coverage | Refused |")
    for distribution, share in (("weibull", 0.5), ("weibull", 0.9), ("normal", 0.75)):
        for name, method in CLOCK_METHODS.items():
            found = quality(stopped_by_clock(distribution, share, samples), distribution, *method)
            cells = f"{_cell(found.bias, '+.0f')} | {_cell(found.coverage)} | {found.refused:.0f}"
            print(f"| {distribution}, {share:.0%} fail | {name} | {cells} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=1000)
    samples = parser.parse_args().samples
    print_failure_table(samples)
    print()
    print_clock_table(samples)


if __name__ == "__main__":
    main()
