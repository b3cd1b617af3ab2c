"""The standard tests of a table against deaths by age, on z = (actual - expected) / sqrt(expected)."""

from dataclasses import dataclass
from math import comb

import numpy as np
from scipy.special import bdtr, chdtrc, ndtr

from mortgui.engine.arrays import Floats

FEWEST_EXPECTED = 5.0
BAND_EDGES = (-2.0, -1.0, 0.0, 1.0, 2.0)


@dataclass(frozen=True, eq=False)
class Adherence:
    """A p-value is NaN where there are too few ages for its test."""

    z: Floats
    degrees: float
    cumulative: float

    @classmethod
    def of(cls, deaths: Floats, expected: Floats, n_params: float = 0, fewest: float = FEWEST_EXPECTED) -> "Adherence":
        """Neighbouring ages are pooled until each expects `fewest` deaths."""
        pools = _pools(expected, fewest)
        deaths, expected = (np.bincount(pools, each).astype(float) for each in (deaths, expected))
        total = (deaths.sum() - expected.sum()) / np.sqrt(expected.sum())
        return cls((deaths - expected) / np.sqrt(expected), deaths.size - n_params, float(total))

    @property
    def chi_square(self) -> float:
        return float(self.z @ self.z)

    @property
    def p_chi_square(self) -> float:
        return float(chdtrc(self.degrees, self.chi_square)) if self.degrees >= 1 else np.nan

    @property
    def band_counts(self) -> list[int]:
        return np.bincount(np.searchsorted(BAND_EDGES, self.z), minlength=len(BAND_EDGES) + 1).tolist()

    @property
    def positives(self) -> int:
        return int(np.count_nonzero(self.z > 0))

    @property
    def p_signs(self) -> float:
        return min(1.0, 2 * float(bdtr(min(self.positives, self.z.size - self.positives), self.z.size, 0.5)))

    @property
    def positive_groups(self) -> int:
        return int(np.count_nonzero(np.diff(1 * (self.z > 0), prepend=0) == 1))

    @property
    def p_groups(self) -> float:
        """Stevens's test: the chance of so few runs of positive deviations."""
        n, positives = self.z.size, self.positives
        ways = sum(comb(positives - 1, t - 1) * comb(n - positives + 1, t) for t in range(1, self.positive_groups + 1))
        return ways / comb(n, positives) if positives else np.nan

    @property
    def p_cumulative(self) -> float:
        return float(2 * ndtr(-abs(self.cumulative)))

    @property
    def serial_correlation(self) -> float:
        if self.z.size < 4 or not self.z.var():
            return np.nan
        centred = self.z - self.z.mean()
        return float(np.mean(centred[:-1] * centred[1:]) / self.z.var())

    @property
    def p_serial(self) -> float:
        """One-sided, since it is runs of one sign that show a wrong shape."""
        return float(ndtr(-self.serial_correlation * np.sqrt(self.z.size)))


def band_shares() -> Floats:
    return np.diff(ndtr(np.r_[-np.inf, BAND_EDGES, np.inf]))


def _pools(expected: Floats, fewest: float) -> np.ndarray:
    pools, pool, so_far = np.zeros(expected.size, np.int64), 0, 0.0
    for age, each in enumerate(expected):
        pools[age], so_far = pool, so_far + each
        if so_far >= fewest and so_far > 0:
            pool, so_far = pool + 1, 0.0
    return np.minimum(pools, max(pool - 1, 0))
