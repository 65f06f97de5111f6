"""How often each method's 95 % limits cover the truth, on simulated Weibull lives."""

import argparse

import numpy as np

from pipeline import life

SHAPE, SCALE = 2.0, 100.0
METHODS = {
    "mle, likelihood-ratio": ("mle", "likelihood"),
    "mle, Wald": ("mle", "wald"),
    "en12603": ("en12603", None),
    "linear": ("linear", None),
}


def coverage(items: int, failures: int, method: str, limits: str | None, samples: int) -> list[float]:
    """For the shape, the scale and the life that 90 % outlast. The test stops at the given failure."""
    rng, truths = np.random.default_rng(items), (SHAPE, SCALE, SCALE * (-np.log(0.9)) ** (1 / SHAPE))
    covered = np.zeros(3)
    for _ in range(samples):
        times = np.sort(SCALE * rng.weibull(SHAPE, items))[:failures]
        sample, _ = life.apply_plan(life.Sample.of(times), items=items)
        found = life.fit(sample, "weibull", method, limits=limits, gamma=[90])
        ends = (*found.parameters.values(), found.gamma_percent_life[90])
        covered += [(end.lower or 0) <= truth <= (end.upper or np.inf) for end, truth in zip(ends, truths, strict=True)]
    return list(100 * covered / samples)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=1000)
    samples = parser.parse_args().samples
    print("| Items | Failures | " + " | ".join(METHODS) + " |")
    for items in (10, 24, 100):
        for failures in (items, items // 2):
            cells = [
                " / ".join(f"{share:.1f}" for share in coverage(items, failures, *method, samples))
                if items <= 15 or name != "linear"
                else "refused"
                for name, method in METHODS.items()
            ]
            print(f"| {items} | {failures} | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
