"""A population fitted as a departure from the common trend of its group or its reference."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.models.likelihood import Link
from mortgui.engine.models.parameters import Parameters
from mortgui.engine.models.result import FactorFit, Fit
from mortgui.engine.populations.process import Process, estimate
from mortgui.engine.recommended.fitting import RecommendedFit
from mortgui.errors import InputError
from mortgui.findings import Finding

_SLOW = 0.9
_FAR = 0.25  # in log rates, on average over the ages


@dataclass(frozen=True)
class Method:
    """Li-Lee's variants."""

    intercept: bool = True
    closure: Literal["shared", "yearly", "parameters"] = "shared"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LinkedFit(Fit):
    """The predictor is that of `common`, whose window ends in the same year, plus that of `parameters`.

    The likelihood and the parameter count are the departure's, given the common trend.
    """

    common: FactorFit
    parameters: Parameters
    whose: str = ""  # the members of the group, or the reference
    method: Method | None = None  # None for a book
    partner: "LinkedFit | None" = None  # the other sex, where the two are modelled jointly
    place: int = 0  # among the two; the males come first, so that both draw the same random numbers

    @property
    def link(self) -> Link:
        return self.common.structure.link

    @property
    def formula(self) -> str:
        if self.method is not None:
            return "log m = A(x) + B(x) K(t) + α(x) + β(x) κ(t)"
        own = f"κ₁ᴮ(t) + κ₂ᴮ(t) (x−{self.ages.mean():g})" if len(self.index_names) > 1 else "αᴮ(x) + β(x) κᴮ(t)"
        return f"{self.common.formula} + {own}"

    @property
    def common_index_names(self) -> list[str]:
        return self.common.structure.index_names() if self.method is None else ["K"]

    @property
    def index_names(self) -> list[str]:
        if self.method is not None:
            return ["κ"]
        return ["κ₁ᴮ", "κ₂ᴮ"] if self.parameters.kappa.shape[1] > 1 else ["κᴮ"]

    @property
    def level(self) -> Floats:
        """The departure's part that does not change with time."""
        return self.parameters.age_terms.sum(axis=0)

    @property
    def sexes(self) -> tuple["LinkedFit", ...]:
        if self.partner is None:
            return (self,)
        return (self.partner, self) if self.place else (self, self.partner)

    @property
    def rows(self) -> list[int]:
        """Where this departure's indices stand in the process."""
        return list(range(len(self.index_names))) if self.method is None else [len(self.sexes) + self.place]

    @property
    def nbytes(self) -> int:
        return len(self.sexes) * (super().nbytes + self.common.nbytes)

    @cached_property
    def process(self) -> Process:
        return self.process_over(None)

    def process_over(self, lookback: int | None) -> Process:
        """For Li-Lee, the order is K and then κ, each by sex."""
        years = self.common.years
        before = np.full((years.size - self.years.size, len(self.index_names)), np.nan)
        walks = [] if self.method is None else [each.common.parameters.kappa for each in self.sexes]
        series = np.hstack([*walks, *(np.vstack([before, each.parameters.kappa]) for each in self.sexes)])
        last = int(self.years[self.cells.years_used][-1])
        kept = (years <= last) & (years > last - (lookback or years.size))
        try:
            return estimate(years[kept], series[kept], len(walks), self.method is None or self.method.intercept)
        except InputError as error:
            raise InputError(f"{self.name} cannot be projected. {error}") from None


def is_ranked(fit: Fit) -> bool:
    """By BIC. A departure's likelihood and parameter count leave out those of the trend that it departs from,
    and the recommended forecast maximises no likelihood."""
    return fit.converged and not isinstance(fit, LinkedFit | RecommendedFit)


def concerning(name: str, texts: tuple[str, ...]) -> tuple[str, ...]:
    """What is found of the group or the reference counts against the model that stands on it."""
    found = (each if isinstance(each, Finding) else Finding(each, "fit") for each in texts)
    return tuple(Finding(each, each.kind, each.level, name, each.remedy) for each in found)


def far_from_settled(fit: LinkedFit) -> str:
    """The warning for a departure that settles only far from where it is, or nothing."""
    process, rows = fit.process, fit.rows
    if not _SLOW < (persistence := process.persistence(rows)) < 1:
        return ""
    limit = np.linalg.solve(np.eye(len(rows)) - process.coefficients[rows, 1:][:, rows], process.coefficients[rows, 0])
    change = fit.parameters.loadings @ (limit - process.last[rows])
    if np.abs(change).mean() < _FAR:
        return ""
    worst = int(np.abs(change).argmax())
    return (
        f"{fit.name}'s departure settles slowly (persistence {persistence:.3f}) and far from where it is: in the end "
        f"it {'raises' if change[worst] > 0 else 'lowers'} mortality at age {fit.ages[worst]} by "
        f"{_size(change[worst])}. Until then this population keeps a trend of its own."
    )


def _size(change: float) -> str:
    return f"{abs(np.expm1(change)):.0%}" if abs(change) < np.log(2) else "a factor of over two"


def unsettled(fit: LinkedFit, process: Process) -> str:
    """The warning for a departure that never settles, or nothing."""
    if (persistence := process.persistence(fit.rows)) < 1:
        return ""
    whom, symbol = ("reference", "largest root") if fit.method is None else ("group", "φ")
    return (
        f"{fit.name}'s departure from its {whom} does not settle: its autoregression is explosive ({symbol} = "
        f"{persistence:.3f}, where under 1 is needed), so the projection drifts ever further from the {whom}'s."
    )
