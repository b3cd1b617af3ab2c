"""Sources of rates whose values are known in closed form."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Makeham:
    """By default the Standard Ultimate Life Table, which may improve from the start of 2020."""

    scale: float = 1.0
    improvement: float = 0.0
    closure_age: int = 130
    first_age = 0
    paths = 1

    def q_in(self, year, first, last):
        ages = np.arange(first, last + 1.0)[:, None]
        q = -np.expm1(-0.00022 - 2.7e-6 * 1.124**ages * 0.124 / np.log(1.124))
        return np.where(ages < self.closure_age, self.scale * q * (1 - self.improvement) ** (year - 2020), 1)

    def chunk(self, paths):
        return self
