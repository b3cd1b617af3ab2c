"""When instalments fall and how they are discounted, which all the pensions of a valuation share."""

from dataclasses import dataclass

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.valuation.discount import SpotCurve


@dataclass(frozen=True)
class Terms:
    """With deaths uniform within a year, the chance of a payment at a fraction u of the year is a quadratic in u, even
    for two lives. It is held as three heights, on (1 − u)², 2u(1 − u) and u²; the weights here apply to those."""

    interest: SpotCurve
    timing: str = "arrears"
    frequency: int = 1
    fractional: str = "uniform"

    def within_year(self) -> Floats:
        """When in a year the instalments fall."""
        return (np.arange(self.frequency) + (self.timing == "arrears")) / self.frequency

    def times(self, years: int) -> Floats:
        """Years x instalments."""
        return np.arange(years)[:, None] + self.within_year()

    def instalment_values(self, years: int) -> Floats:
        """The present value of each instalment of 1 a year, years x instalments."""
        return self.interest.discount(self.times(years)) / self.frequency

    def payment_weights(self) -> Floats:
        """What turns a year's three heights into the amount paid in it."""
        if self.fractional == "woolhouse":
            late = self.within_year().mean()
            return np.array([1 - late, 0, late])
        return self._shapes().mean(axis=0)

    def value_weights(self, years: int) -> Floats:
        """Years x 3. Woolhouse's two terms amount to a straight line in the discounted chance of payment."""
        if self.fractional == "woolhouse":
            return self.payment_weights() * self.interest.discount(np.arange(years)[:, None] + np.array([0, 0.5, 1]))
        return self.instalment_values(years) @ self._shapes()

    def certain_weights(self, years: int) -> Floats:
        """The exact value of 1 paid in each year, for a guarantee."""
        return self.instalment_values(years).sum(axis=1)

    def _shapes(self) -> Floats:
        u = self.within_year()
        return np.column_stack([(1 - u) ** 2, 2 * u * (1 - u), u**2])
