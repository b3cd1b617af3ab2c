"""The named models, each a declaration, and how one is to be estimated."""

from dataclasses import dataclass

from mortgui.engine.models.structure import Structure

STRUCTURES = {
    "M1": Structure("log", "static", ("free",)),
    "M2": Structure("log", "static", ("free",), "free", stabilise=True),
    "M3": Structure("log", "static", ("share",), "share"),
    "M5": Structure("logit", "none", ("level", "slope")),
    "M6": Structure("logit", "none", ("level", "slope"), "level"),
    "M7": Structure("logit", "none", ("level", "slope", "curve"), "level"),
    "M8": Structure("logit", "none", ("level", "slope"), "fading"),
    "M9": Structure("log", "static", ("level", "falling", "young"), "level"),
    "M10": Structure("log", "static", ("level", "falling", "young-curve"), "level"),
    "APCI": Structure("log", "trend", ("level",), "level"),
}


@dataclass(frozen=True)
class Smoothing:
    """The two penalties of the P-spline model; None is chosen by BIC."""

    by_age: float | None = None
    by_year: float | None = None


@dataclass(frozen=True)
class Forecasting:
    """What the recommended forecast does with an excess that remains in the last year."""

    permanent_excess: float = 0.0
    excess_half_life: float = 1.0


@dataclass(frozen=True)
class Specification:
    name: str
    form: Structure | Smoothing | Forecasting
    binomial: bool = False
    estimator: str = "likelihood"  # or "svd" or "least-squares"
    estimate_xc: bool = False

    @property
    def has_cohort(self) -> bool:
        return isinstance(self.form, Structure) and self.form.has_cohort
