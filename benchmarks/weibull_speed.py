"""A censored Weibull fit of a million simulated rows, against lifelines and SurPyval (pip install surpyval)."""

import statistics
import time
from collections.abc import Callable

import numpy as np
import surpyval
from lifelines import WeibullFitter

from pipeline import life


def main() -> None:
    rng = np.random.default_rng(0)
    lives, ends = 100 * rng.weibull(1.7, 1_000_000), rng.uniform(0, 200, 1_000_000)
    times, failed = np.minimum(lives, ends), lives < ends
    fitters: dict[str, Callable[[], list[float | None]]] = {
        "statorwatch": lambda: [
            value.estimate for value in life.fit(life.Sample.of(times, failed)).parameters.values()
        ],
        "lifelines": lambda: WeibullFitter().fit(times, failed).params_[["rho_", "lambda_"]].tolist(),
        "surpyval": lambda: surpyval.Weibull.fit(times, c=1 - failed).params[::-1].tolist(),
    }
    for name, fit in fitters.items():
        seconds = []
        for _ in range(3):
            started = time.perf_counter()
            shape, scale = fit()
            seconds.append(time.perf_counter() - started)
        print(f"{name}: {statistics.median(seconds):.2f} s; shape {shape:.5f}, scale {scale:.4f}", flush=True)


if __name__ == "__main__":
    main()
