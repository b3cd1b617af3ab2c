"""The generalized inverse Gaussian variable W that scales a normal shock, always with E[W] = 1."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import kve

from mortgui.engine.arrays import Floats


def log_integral(order: float, chi: ArrayLike, psi: float) -> Floats:
    """The log of the integral of w^(order - 1) exp(-(chi / w + psi w) / 2) over w > 0."""
    # Flooring both gives the gamma and inverse gamma limits through the small-argument form of K.
    chi, psi = np.maximum(chi, 1e-100), max(psi, 1e-100)
    return math.log(2) + order / 2 * np.log(chi / psi) + _log_bessel_k(abs(order), np.sqrt(chi * psi))


def _log_bessel_k(order: float, x: Floats) -> Floats:
    value = np.log(kve(order, x)) - x
    if np.isfinite(value).all():
        return value
    # K overflows only where the order dwarfs the argument, and there two terms of its series are enough.
    series = math.lgamma(order) - math.log(2) + order * np.log(2 / x) - x**2 / (4 * (order - 1))
    return np.where(np.isfinite(value), value, series)


@dataclass(frozen=True)
class Mixing:
    """GIG(lam, chi, psi). psi = 0 gives Student's t, and chi = 0 the variance gamma law."""

    lam: float
    chi: float
    psi: float

    @classmethod
    def with_unit_mean(cls, lam: float, alpha_bar: float) -> "Mixing":
        if alpha_bar == 0:
            return cls(lam, 0.0, 2 * lam) if lam > 0 else cls(lam, -2 * lam - 2, 0.0)
        psi = alpha_bar * float(kve(lam + 1, alpha_bar) / kve(lam, alpha_bar))
        return cls(lam, alpha_bar**2 / psi, psi)

    @property
    def alpha_bar(self) -> float:
        return math.sqrt(self.chi * self.psi)

    @property
    def degrees_of_freedom(self) -> float | None:
        return -2 * self.lam if self.psi == 0 else None

    @property
    def log_constant(self) -> float:
        return float(log_integral(self.lam, self.chi, self.psi))

    @property
    def variance(self) -> float:
        if self.psi == 0 and self.lam >= -2:
            return math.inf
        return math.exp(float(log_integral(self.lam + 2, self.chi, self.psi)) - self.log_constant) - 1

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        if self.psi == 0:
            return self.chi / 2 / rng.standard_gamma(-self.lam, size)
        if self.chi == 0:
            return 2 / self.psi * rng.standard_gamma(self.lam, size)
        if self.lam == -0.5:
            return rng.wald(1.0, self.chi, size)
        from scipy.stats import geninvgauss

        return math.sqrt(self.chi / self.psi) * geninvgauss.rvs(self.lam, self.alpha_bar, size=size, random_state=rng)

    def quadrature(self) -> tuple[Floats, Floats]:
        """Values of W and their probabilities, on an even grid of log W over all that matters."""
        coarse = np.linspace(-40, 40, 1601)
        height = self._log_height(coarse)
        kept = coarse[height > height.max() - 25]
        grid = np.linspace(kept[0], kept[-1], 600)
        weights = np.exp(self._log_height(grid) - height.max())
        return np.exp(grid), weights / weights.sum()

    def _log_height(self, log_w: Floats) -> Floats:
        return self.lam * log_w - (self.chi * np.exp(-log_w) + self.psi * np.exp(log_w)) / 2
