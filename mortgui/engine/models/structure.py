"""A member of the age-period-cohort family, as a declaration:

link = α(x) + b(x) (t − t̄) + Σ βₖ(x) κₖ(t) + β₀(x) γ(t − x)
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.models.likelihood import Link

FREE = ("free", "second-free")


def _young(ages: Floats) -> Floats:
    return np.maximum(ages.mean() - ages, 0.0)


_SHAPES: dict[str, Callable[[Floats], Floats]] = {
    "level": np.ones_like,
    "share": lambda x: np.full_like(x, 1 / x.size),
    "slope": lambda x: x - x.mean(),
    "falling": lambda x: x.mean() - x,
    "curve": lambda x: (x - x.mean()) ** 2 - x.var(),
    "young": _young,
    "young-curve": lambda x: _young(x) + _young(x) ** 2,
    # Free loadings are estimated. These irregular stand-ins serve to work out the model's invariances.
    "free": lambda x: 2 + np.sin(x**2),
    "second-free": lambda x: np.cos(x**2),
}


@dataclass(frozen=True)
class Structure:
    link: Link
    age_term: str  # "none", "static" (α) or "trend" (α and b)
    period: tuple[str, ...]  # the shape of each βₖ
    cohort: str = "none"  # the shape of β₀, or "fading" for xc − x
    xc: float | None = None  # None is the top age
    stabilise: bool = False  # allow γ no linear trend even where that changes the fit

    @property
    def has_cohort(self) -> bool:
        return self.cohort != "none"

    @property
    def n_age_terms(self) -> int:
        return ("none", "static", "trend").index(self.age_term)

    @property
    def free_period(self) -> list[int]:
        return [k for k, shape in enumerate(self.period) if shape in FREE]

    @property
    def index_marks(self) -> list[str]:
        """The subscripts of the period indices; a lone index has none."""
        return list("₁₂₃₄₅₆₇"[: len(self.period)]) if len(self.period) > 1 else [""]

    def index_names(self) -> list[str]:
        return ["κ" + mark for mark in self.index_marks]

    @property
    def is_linear(self) -> bool:
        return not self.free_period and self.cohort not in FREE

    def loadings(self, ages: Ints) -> Floats:
        """Ages x period indices."""
        return _loadings(self.period, int(ages[0]), ages.size)

    def cohort_loading(self, ages: Ints) -> Floats:
        if self.cohort == "fading":
            return float(ages[-1] if self.xc is None else self.xc) - ages.astype(float)
        if self.cohort == "free":
            return 2 + np.sin(ages**1.5)  # a stand-in, unlike those of the period loadings
        return _loadings((self.cohort,), int(ages[0]), ages.size)[:, 0] if self.has_cohort else np.zeros(ages.size)

    def formula(self, ages: Ints, mid_year: float) -> str:
        mean, young = f"{ages.mean():g}", f"({ages.mean():g}−x)⁺"
        shapes = {
            "level": "{}",
            "share": f"{{}}/{ages.size}",
            "slope": f"{{}} (x−{mean})",
            "falling": f"{{}} ({mean}−x)",
            "curve": f"{{}} ((x−{mean})²−{ages.var():.6g})",
            "young": f"{{}} {young}",
            "young-curve": f"{{}} ({young} + ({young})²)",
            "fading": f"{{}} ({ages[-1] if self.xc is None else self.xc:.6g}−x)",
        }
        terms = ["α(x)", f"b(x) (t−{mid_year:.12g})"][: self.n_age_terms]
        for shape, mark in zip(self.period, self.index_marks, strict=True):
            terms.append(shapes.get(shape, f"β{mark}(x) {{}}").format(f"κ{mark}(t)"))
        if self.has_cohort:
            terms.append(shapes.get(self.cohort, "β₀(x) {}").format("γ(t−x)"))
        return f"{'log m' if self.link == 'log' else 'logit q'} = {' + '.join(terms)}"

    def cohort_degree(self, ages: Ints) -> int:
        """The highest degree of polynomial in γ that the other terms can absorb exactly; -1 if none."""
        return _cohort_degree(self, int(ages[0]), ages.size) if self.has_cohort else -1

    def cohort_constraints(self, ages: Ints) -> list[int]:
        """The powers of (centred) year of birth to which γ is made orthogonal."""
        powers = list(range(self.cohort_degree(ages) + 1))
        return [*powers, 1] if self.stabilise and self.has_cohort and 1 not in powers else powers


@lru_cache(maxsize=256)
def _loadings(shapes: tuple[str, ...], first_age: int, n_ages: int) -> Floats:
    ages = np.arange(first_age, first_age + n_ages, dtype=float)
    loadings = np.column_stack([_SHAPES[shape](ages) for shape in shapes])
    loadings.flags.writeable = False
    return loadings


@lru_cache(maxsize=256)
def _cohort_degree(structure: Structure, first_age: int, n_ages: int) -> int:
    ages = np.arange(first_age, first_age + n_ages)
    years = np.linspace(-1, 1, 9)
    loadings, cohort_loading = structure.loadings(ages), structure.cohort_loading(ages)
    by_year = np.vander(years, structure.n_age_terms, increasing=True)
    births = years - np.linspace(-1, 1, n_ages)[:, None]
    highest = 4  # three polynomial period terms and an age trend absorb no more
    for degree in range(highest + 1):
        surface = cohort_loading[:, None] * births**degree
        left = surface - surface @ by_year @ np.linalg.pinv(by_year)
        left = left - loadings @ np.linalg.pinv(loadings) @ left
        if np.abs(left).max() > 1e-9 * np.abs(surface).max():
            return degree - 1
    return highest
