"""The generalized hyperbolic family: X = location + W skew + sqrt(W) L Z, where L L' is the dispersion."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from mortgui.engine.arrays import Floats
from mortgui.engine.innovations.mixing import Mixing, log_integral


@dataclass(frozen=True, eq=False)
class Law:
    """Without a mixing variable, W = 1 and the law is normal."""

    location: Floats
    dispersion: Floats
    skew: Floats
    mixing: Mixing | None = None

    @property
    def mean(self) -> Floats:
        return self.location + self.skew

    @property
    def covariance(self) -> Floats:
        """Infinite for a skewed t with at most four degrees of freedom."""
        if self.mixing is None or not self.skew.any():
            return self.dispersion
        if math.isinf(self.mixing.variance):
            return np.full_like(self.dispersion, math.inf)
        return self.dispersion + self.mixing.variance * np.outer(self.skew, self.skew)

    @cached_property
    def _root(self) -> Floats:
        return np.linalg.cholesky(self.dispersion).astype(float)

    def log_density(self, points: Floats) -> Floats:
        """One value for each row of `points`."""
        standard = np.linalg.solve(self._root, (points - self.location).T).T.astype(float)
        skew = np.linalg.solve(self._root, self.skew).astype(float)
        return standard_log_density(standard, skew, self.mixing) - np.log(np.diag(self._root)).sum()

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        shocks = rng.standard_normal((size, len(self.location))) @ self._root.T
        if self.mixing is None:
            return shocks + self.mean
        w = self.mixing.sample(rng, size)[:, None]
        return self.location + w * self.skew + np.sqrt(w) * shocks

    def marginal(self, index: int) -> "Law":
        one = slice(index, index + 1)
        return Law(self.location[one], self.dispersion[one, one], self.skew[one], self.mixing)

    def quantiles(self, index: int, probabilities: ArrayLike) -> Floats:
        """Of one component, by bisection on its distribution function."""
        w, weights = self.mixing.quadrature() if self.mixing else (np.ones(1), np.ones(1))
        scale = math.sqrt(self.dispersion[index, index])
        centres, spreads = w * self.skew[index] / scale, np.sqrt(w)
        wanted = np.asarray(probabilities, dtype=float)
        # Searching in asinh(x) reaches the far tails in few steps.
        position, step = np.zeros_like(wanted), 8.0
        for _ in range(36):
            below = ndtr((np.sinh(position)[:, None] - centres) / spreads) @ weights < wanted
            position += np.where(below, step, -step)
            step /= 2
        return self.location[index] + scale * np.sinh(position)


def standard_log_density(points: Floats, skew: Floats, mixing: Mixing | None) -> Floats:
    """The log density when the location is zero and the dispersion is the identity."""
    dimension = points.shape[1]
    constant = -dimension / 2 * math.log(2 * math.pi)
    if mixing is None:
        return constant - ((points - skew) ** 2).sum(axis=1) / 2
    mixed = log_integral(*posterior(points, skew, mixing))
    return constant + mixed - mixing.log_constant + points @ skew


def posterior(points: Floats, skew: Floats, mixing: Mixing) -> tuple[float, Floats, float]:
    """Given a standardised point, W is again generalized inverse Gaussian, with these parameters."""
    return mixing.lam - points.shape[1] / 2, mixing.chi + (points**2).sum(axis=1), mixing.psi + float(skew @ skew)
