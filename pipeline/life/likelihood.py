"""Maximum likelihood for any mixture of censoring, late entry and grouped counts."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from pipeline.life.distributions import LOCATION_SCALE, Distribution, Gamma
from pipeline.life.results import NoEstimate
from pipeline.life.sample import Sample
from pipeline.stats.arrays import FloatArray

_ITERATIONS = 200
_CELLS_AT_ONCE = 2**19
_ROWS_TO_START = 4000
#: Past this, rounding error swamps the gamma likelihood. The normal is then the same curve.
_LOG_MOST_GAMMA_SHAPE = np.log(1e6)
_FIXED_SHAPE = "Fix the Weibull shape with --shape, from experience of like items."


@dataclass(frozen=True)
class Maximum:
    """The columns of `axes` are uncorrelated steps of one standard error."""

    best: FloatArray
    axes: FloatArray


class Likelihood:
    """In coordinates that do not depend on the unit of time.

    A location-scale family has (μ/σ, 1/σ), after centring and scaling, in which the log-likelihood is concave.
    With a fixed `shape` only the first is free. The gamma has the logarithms of its mean and shape.
    """

    def __init__(self, sample: Sample, distribution: str, shape: float | None = None) -> None:
        self._sample, self._name = sample, distribution
        self._family, self._shape = (LOCATION_SCALE.get(distribution), 1.0 if distribution == "exponential" else shape)
        bounded = ~sample.exact & ~sample.survived
        kinds = (sample.exact, sample.survived & (sample.lower > 0), sample.entry > 0, bounded)
        self._exact, self._survivors, self._entries, self._bounded = (
            sample.take(np.flatnonzero(rows)) for rows in kinds
        )
        times = np.where(sample.survived, sample.lower, sample.upper)
        values = times[times > 0] if distribution == "normal" else np.log(times[times > 0])
        self._centre, self._spread = float(values.mean()), float(values.std() or abs(values.mean()) or 1)
        if self._shape:
            self._centre, self._spread = float(values.max()), 1 / self._shape

    def build(self, points: FloatArray) -> Distribution:
        first, second = points[:, :1], np.ones((len(points), 1)) if self._shape else points[:, 1:]
        if self._family is None:
            return Gamma(
                np.where(second < _LOG_MOST_GAMMA_SHAPE, np.exp(second), np.nan), np.exp(self._centre + first - second)
            )
        sigma = self._spread / np.where(second > 0, second, np.nan)
        return self._family(self._centre + first * sigma, sigma)

    def __call__(self, points: FloatArray) -> FloatArray:
        batches = np.array_split(points, min(len(points), len(points) * len(self._sample.count) // _CELLS_AT_ONCE + 1))
        values = np.concatenate([self.at(self.build(batch)) for batch in batches])
        return np.where(np.isfinite(values), values, -np.inf)

    def at(self, fits: Distribution) -> FloatArray:
        """Σ ln f(t) + Σ ln S(t) + Σ ln (S(t₁) − S(t₂)) − Σ ln S(entry)."""
        exact, survivors, entries, bounded = self._exact, self._survivors, self._entries, self._bounded
        # For the normal too, a lower bound of 0 means no lower bound.
        before = np.where(bounded.lower > 0, fits.log_survival(bounded.lower), 0)
        between = before + np.log(-np.expm1(fits.log_survival(bounded.upper) - before))
        return np.asarray(
            fits.log_density(exact.lower) @ exact.count
            + fits.log_survival(survivors.lower) @ survivors.count
            + between @ bounded.count
            - fits.log_survival(entries.entry) @ entries.count
        )

    def maximise(self) -> Maximum:
        self._refuse_hopeless()
        start = np.zeros(1) if self._shape else np.array([0.5, 0.5])
        found = self._climb(self._rough_start(start))
        if found is None:
            hint = "" if self._shape else f" {_FIXED_SHAPE}"
            raise NoEstimate(
                f"There is no finite {self._name} estimate: the likelihood keeps rising "
                f"as a parameter goes to an extreme.{hint}"
            )
        return found

    def _refuse_hopeless(self) -> None:
        sample = self._sample
        if not sample.failures:
            raise NoEstimate(
                f"With no failures there is no {self._name} estimate. For a lower limit on life, use "
                "--distribution exponential, or fix the Weibull shape with --shape."
            )
        if not (sample.lower > sample.entry).any():
            raise NoEstimate("Every item had failed when first inspected, so there is no estimate of life.")
        if not self._shape and sample.lower.max() <= sample.upper.min():
            raise NoEstimate(
                f"There is no finite {self._name} estimate: all the failures could be at one time, "
                f"{sample.upper.min():g}, "
                f"which no survivor has passed, so the best fit has no spread at all. {_FIXED_SHAPE}"
            )

    def _rough_start(self, start: FloatArray) -> FloatArray:
        """A large sample starts from the fit of a part of it, which saves most of the steps."""
        rows = len(self._sample.count)
        if rows > 10 * _ROWS_TO_START:
            part = self._sample.take(np.random.default_rng(0).integers(0, rows, _ROWS_TO_START))
            smaller = Likelihood(part, self._name, self._shape)
            smaller._centre, smaller._spread = self._centre, self._spread
            if part.failures and (found := smaller._climb(start)):
                return found.best
        return start

    def _climb(self, point: FloatArray) -> Maximum | None:
        """Newton's method with halved steps. Derivatives are central differences along the last curvature's axes."""
        size = len(point)
        stencil = np.array([offset for offset in product((0, 1, -1), repeat=size) if len(set(offset) - {0}) < 2])
        index = {tuple(offset): at for at, offset in enumerate(stencil.tolist())}
        axes, weight = np.eye(size), np.sqrt(self._sample.failures)
        for _ in range(_ITERATIONS):
            h = 1e-4
            values = self(point + h * stencil @ axes.T)
            if not np.isfinite(values).all():
                return None
            ahead, behind = (values[[index[tuple(row)] for row in sign * np.eye(size, dtype=int)]] for sign in (1, -1))
            gradient, curvature = (ahead - behind) / (2 * h), np.diag(2 * values[0] - ahead - behind) / h**2
            if size == 2:
                along_both = (2 * values[0] - values[index[1, 1]] - values[index[-1, -1]]) / h**2
                curvature[0, 1] = curvature[1, 0] = (along_both - curvature.trace()) / 2
            bends, turn = np.linalg.eigh(curvature)
            errors = axes @ turn / np.sqrt(np.maximum(np.abs(bends), 1e-9))
            in_errors = gradient @ turn / np.sqrt(np.maximum(np.abs(bends), 1e-9))
            step = errors @ in_errors
            if (
                bends.min() > 0
                and np.abs(in_errors).max() < 0.01
                and np.abs(step).max() < 1e-5 * max(1, np.abs(point).max())
            ):
                return Maximum(point + step, errors)
            for _ in range(50):
                if self((point + step)[None])[0] >= values[0]:
                    break
                step = step / 2
            point, axes = point + step, errors * weight
            axes = axes / np.maximum(np.linalg.norm(axes, axis=0) / (10 * max(np.abs(point).max(), 1)), 1)
        return None
