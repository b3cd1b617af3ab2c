"""Discounting, at a flat rate or along a spot curve."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.errors import InputError


@dataclass(frozen=True)
class SpotCurve:
    """Yearly compounded spot rates: linear between the terms given, and level beyond them."""

    terms: tuple[float, ...]
    rates: tuple[float, ...]

    @classmethod
    def of(cls, interest: Any) -> "SpotCurve":
        """From a flat rate, the rates for terms 1, 2, 3..., or a mapping from term to rate."""
        if isinstance(interest, SpotCurve):
            return interest
        try:
            # A pandas Series is by term unless it has the default index.
            labelled = hasattr(interest, "to_dict") and list(interest.index) != list(range(len(interest)))
            if isinstance(interest, Mapping) or labelled:
                terms, rates = np.array(sorted(dict(interest).items()), dtype=float).T
            else:
                rates = np.atleast_1d(np.array(interest, dtype=float))
                terms = np.arange(1.0, rates.size + 1)
            valid = rates.ndim == 1 and rates.size and np.all(np.abs(rates) < 1) and np.all(terms >= 0)
        except (TypeError, ValueError):
            valid = False
        if not valid:
            raise InputError("Give interest as a fraction between -1 and 1 (0.04 for 4%), or as one for each term.")
        return cls(tuple(terms.tolist()), tuple(rates.tolist()))

    def discount(self, times: Floats) -> Floats:
        return (1 + np.interp(times, self.terms, self.rates)) ** -times

    def shifted(self, change: float) -> "SpotCurve":
        return SpotCurve(self.terms, tuple(rate + change for rate in self.rates))


class TimeWeighted(SpotCurve):
    """A value on this, over the value on the curve itself, is the mean term of the payments: their duration."""

    def discount(self, times: Floats) -> Floats:
        return times * super().discount(times)
