"""The best holding of some contracts against a liability, and the risk that it leaves."""

from typing import NamedTuple

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.summaries import quantiles

TAIL = 0.995


class Risk(NamedTuple):
    variance: float
    deviation: float
    value_at_risk: float  # the 99.5% quantile less the mean

    @classmethod
    def of(cls, values: Floats) -> "Risk":
        variance = float(values.var(ddof=1))
        return cls(variance, variance**0.5, float(quantiles(values, [TAIL])[0] - values.mean()))


def effectiveness(before: Floats, after: Floats) -> Risk:
    """The share of each measure that goes."""
    pairs = zip(Risk.of(before), Risk.of(after), strict=True)
    return Risk(*(1 - left / whole if whole > 0 else np.nan for whole, left in pairs))


def best_notionals(liability: Floats, receipts: Floats, shorts: bool = True) -> Floats:
    """Those of least variance, for contracts x paths. Without `shorts` none is negative."""
    spread = receipts.std(axis=1)
    live = spread > 1e-12 * np.abs(receipts).max(axis=1)
    design = (_centred(receipts[live]) / spread[live, None]).T
    notionals = np.zeros(len(receipts))
    if live.any() and shorts:
        notionals[live] = np.linalg.lstsq(design, _centred(liability), rcond=1e-7)[0]
    elif live.any():
        from scipy.optimize import nnls

        orthogonal, triangle = np.linalg.qr(design)
        notionals[live] = nnls(triangle, orthogonal.T @ _centred(liability), maxiter=100 * len(receipts))[0]
    return notionals / np.where(live, spread, 1)


def hedged(liability: Floats, receipts: Floats, notionals: Floats) -> Floats:
    """At a fair price: each fixed leg is its floating leg's mean."""
    return liability - notionals @ _centred(receipts)


def remaining_variance(liability: Floats, chance: Floats, hedge: Floats, index: Floats | None) -> Floats:
    """(basis, sampling, structure), for an infinite book's `liability`, the `chance` that a finite one adds, and what
    the `hedge` receives. Basis is what no holding of the `index`, parts x paths, would remove; with no index the book
    is its own reference, and has none."""
    explained = liability
    if index is not None:
        every = np.vstack([index, hedge])
        explained = best_notionals(liability, every) @ every
    return np.array([each.var(ddof=1) for each in (liability - explained, chance, explained - hedge)])


def _centred(values: Floats) -> Floats:
    return values - values.mean(axis=-1, keepdims=True)
