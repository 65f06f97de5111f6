"""Ways to put limits on any quantity that follows from a fitted distribution."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import special

from pipeline.life.distributions import Distribution
from pipeline.stats.arrays import FloatArray
from pipeline.stats.roots import false_position

#: Given a distribution whose parameters are columns of k candidates, gives k lines of values. A quantity is on a
#: scale without bounds, such as the logarithm of a life.
Quantity = Callable[[Distribution], FloatArray]
#: Makes that distribution from k lines of coordinates.
Builder = Callable[[FloatArray], Distribution]

_ANGLES = 72
#: In standard errors. A region that reaches this far is taken as unbounded.
_FARTHEST = 1e4


class Limits(Protocol):
    def of(self, quantity: Quantity) -> tuple[FloatArray, FloatArray]: ...


@dataclass(frozen=True)
class Candidates:
    """Quantiles of a quantity over given fits: the two ends of an exact interval, or draws of a pivot."""

    fits: Distribution
    tail: float = 0.0

    def of(self, quantity: Quantity) -> tuple[FloatArray, FloatArray]:
        values = quantity(self.fits)
        low, high = np.quantile(values, [self.tail, 1 - self.tail], axis=0, method="nearest")
        return low, high


@dataclass(frozen=True)
class Wald:
    """The delta method. The columns of `axes` are steps of one standard error, uncorrelated, from `best`."""

    build: Builder
    best: FloatArray
    axes: FloatArray
    tail: float

    def of(self, quantity: Quantity) -> tuple[FloatArray, FloatArray]:
        step = 1e-3
        centre, ahead, behind = (quantity(self.build(self.best + s * step * self.axes.T)) for s in (0, 1, -1))
        margin = -special.ndtri(self.tail) * np.linalg.norm(ahead - behind, axis=0) / (2 * step)
        return centre[0] - margin, centre[0] + margin


@dataclass(frozen=True)
class LikelihoodRatio(Wald):
    """The extremes of a quantity on the contour where the log-likelihood has fallen by z²/2."""

    log_likelihood: Callable[[FloatArray], FloatArray]

    def _contour(self, angles: FloatArray) -> FloatArray:
        z = -special.ndtri(self.tail)
        rays = np.stack([np.cos(angles), np.sin(angles)], axis=1)[:, : len(self.best)] @ self.axes.T
        top = self.log_likelihood(self.best[None])[0]

        def past(reach: FloatArray) -> FloatArray:
            fallen = top - self.log_likelihood(self.best + reach[:, None] * rays)
            return np.asarray(np.sqrt(2 * np.maximum(fallen, 0)) - z)

        low, high = np.zeros(len(angles)), np.full(len(angles), 1.5 * z)
        while (inside := (past(high) < 0) & (high < _FARTHEST)).any():
            low, high = np.where(inside, high, low), np.where(inside, 4 * high, high)
        return np.asarray(self.best + false_position(past, low, high)[:, None] * rays)

    @cached_property
    def _outline(self) -> tuple[FloatArray, FloatArray]:
        angles = np.linspace(0, 2 * np.pi, _ANGLES if len(self.best) > 1 else 2, endpoint=False)
        return angles, self._contour(angles)

    @cached_property
    def _fine(self) -> FloatArray:
        angles, points = self._outline
        if len(angles) == 2:
            return points
        # More rays go where the contour bends sharply between two.
        whitened = np.linalg.solve(self.axes, (points - self.best).T).T
        bend = np.linalg.norm(np.roll(whitened, 1, axis=0) + np.roll(whitened, -1, axis=0) - 2 * whitened, axis=1)
        pieces = np.clip(np.ceil(40 * np.sqrt(np.maximum(bend, np.roll(bend, -1)))), 1, 40).astype(int)
        return self._contour(
            np.concatenate([a + angles[1] * np.arange(n) / n for a, n in zip(angles, pieces, strict=True)])
        )

    def of(self, quantity: Quantity) -> tuple[FloatArray, FloatArray]:
        values = quantity(self.build(self._fine))
        return np.fmin.reduce(values, axis=0), np.fmax.reduce(values, axis=0)
