"""The options of each model family."""

from dataclasses import dataclass
from typing import Any

from mortgui.options import Choice, Flag, Number, Options, Order, Several, option

_TRENDS = {"none": "None", "constant": "Constant (mean or drift)", "line": "Straight line"}


def _stated_with_the_process(study: Any) -> None:
    return None


def _cohort_order() -> Any:
    return option(
        None, Order(blank="as in the papers"), "Cohort ARIMA order",
        "p,d,q for projecting the cohort effect; an A variant keeps its own. "
        "The Parameters view can rank every order by BIC.",
        advanced=True, used=_stated_with_the_process,
    )  # fmt: skip


def _cohort_trend() -> Any:
    return option(
        None, Choice(_TRENDS, blank="as in the papers"), "Cohort ARIMA trend",
        "What the differenced cohort effect varies about. Choose None for the 2008 paper's ARIMA(1,1,0) "
        "without drift. For an order of your own the default is a constant, or none if d = 2.",
        advanced=True, used=_stated_with_the_process,
    )  # fmt: skip


@dataclass(frozen=True)
class CohortOptions(Options):
    cohort_order: tuple[int, int, int] | None = _cohort_order()
    cohort_trend: str | None = _cohort_trend()


@dataclass(frozen=True)
class RecommendedOptions(Options):
    GROUP = "recommended"
    TITLE = "Recommended forecast"

    permanent_excess: float = option(
        0.0, Number(0, 1, percent=True), "Permanent share of an excess",
        "If the data end in a pandemic or its aftermath, the share of the last year's excess mortality that stays "
        "for good. The rest fades.",
    )  # fmt: skip
    excess_half_life: float = option(
        1.0, Number(0.1, 100), "Half-life of the rest", "The time in which the part that fades halves.",
        unit="years", advanced=True,
    )  # fmt: skip


@dataclass(frozen=True)
class M1Options(Options):
    GROUP = "M1"
    TITLE = "M1 Lee-Carter"

    estimator: str = option(
        "likelihood", Choice({"likelihood": "Maximum likelihood", "svd": "Classic (SVD)"}), "Estimator",
        "Classic: the singular value decomposition of log rates, with the index refitted to total deaths.",
    )  # fmt: skip


@dataclass(frozen=True)
class M2Options(CohortOptions):
    GROUP = "M2"
    TITLE = "M2 Renshaw-Haberman"

    cohort_loading: str = option(
        "free", Choice({"free": "Free at each age", "one": "1 at all ages"}, {"1": "one"}), "Cohort loading",
        "How strongly the cohort effect acts at each age.",
    )  # fmt: skip
    stabilise: bool = option(
        True, Flag(), "Stabilise",
        "Allows the cohort effect no linear trend (Hunt and Villegas, 2015), and shrinks a free loading "
        "towards a constant if the fit would otherwise fail. Unconstrained, M2 often does not converge.",
    )  # fmt: skip


@dataclass(frozen=True)
class M3Options(CohortOptions):
    GROUP = "M3"
    TITLE = "M3 Age-period-cohort"


@dataclass(frozen=True)
class M4Options(Options):
    GROUP = "M4"
    TITLE = "M4 P-splines"

    age_smoothing: float | None = option(
        None, Number(1e-4, 1e8, blank="by BIC"), "Smoothing by age", "Larger is smoother across ages."
    )
    year_smoothing: float | None = option(
        None, Number(1e-4, 1e8, blank="by BIC"), "Smoothing by year", "Larger is smoother across years."
    )


@dataclass(frozen=True)
class M5Options(Options):
    GROUP = "M5"
    TITLE = "M5 Cairns-Blake-Dowd"

    estimator: str = option(
        "likelihood", Choice({"likelihood": "Maximum likelihood", "least-squares": "Classic (least squares)"}),
        "Estimator", "Classic: least squares of logit q on age, year by year.",
    )  # fmt: skip


@dataclass(frozen=True)
class M6Options(CohortOptions):
    GROUP = "M6"
    TITLE = "M6 CBD with cohort"


@dataclass(frozen=True)
class M7Options(CohortOptions):
    GROUP = "M7"
    TITLE = "M7 Quadratic CBD with cohort"


@dataclass(frozen=True)
class M8Options(CohortOptions):
    GROUP = "M8"
    TITLE = "M8 CBD with fading cohort"

    estimate_xc: bool = option(
        False, Flag(), "Estimate the fade-out age",
        "Chooses xc by maximum likelihood. The forecast is sensitive to it: see its profile under Parameters.",
    )  # fmt: skip
    xc: float | None = option(
        None, Number(-1000, 1000, blank="top fitted age"), "Fade-out age (xc)",
        "The age at which the cohort effect vanishes.", applies=("estimate_xc", (False,)),
    )  # fmt: skip


@dataclass(frozen=True)
class M9Options(CohortOptions):
    GROUP = "M9"
    TITLE = "M9 Plat"

    third_index: bool = option(
        True, Flag(), "Third period index", "The index for younger ages; often left out for ages 60 and over."
    )


@dataclass(frozen=True)
class M10Options(CohortOptions):
    GROUP = "M10"
    TITLE = "M10 O'Hare-Li"


@dataclass(frozen=True)
class APCIOptions(CohortOptions):
    GROUP = "APCI"
    TITLE = "APCI"


@dataclass(frozen=True)
class LiLeeOptions(Options):
    GROUP = "LL"
    TITLE = "LL Li-Lee"

    joint: bool = option(
        True, Flag(), "Both sexes jointly",
        "Estimates and simulates males and females together, where the data hold both.",
    )  # fmt: skip
    intercept: bool = option(
        True, Flag(), "Departure has an intercept",
        "The departure from the group settles at a level of its own. Without one, as in older Dutch tables, it "
        "returns to its average over the fitted years.",
    )  # fmt: skip
    closure: str = option(
        "shared",
        Choice(
            {"shared": "As the other models", "yearly": "Year by year (AG2020)", "parameters": "Parameters (AG2022)"},
            {"AG2020": "yearly", "AG2022": "parameters"},
        ),
        "Oldest ages",
        "How rates above the fitted ages are made. AG2020 fits Kannisto's line to each year's top eleven ages, so "
        "that centenarians' mortality can rise with time. AG2022 extends the parameters once.",
    )  # fmt: skip


@dataclass(frozen=True)
class M7M5Options(CohortOptions):
    GROUP = "M7-M5"
    TITLE = "M7-M5"


@dataclass(frozen=True)
class CAEOptions(CohortOptions):
    GROUP = "CAE"
    TITLE = "CAE"


_AGE_TERMS = {"none": "None", "static": "A level at each age", "trend": "A level and a trend at each age"}
_PERIOD_TERMS = {
    "level": "Same at all ages",
    "slope": "Linear in age",
    "curve": "Quadratic in age",
    "young": "Younger ages, linear",
    "young-curve": "Younger ages, quadratic",
    "free": "Free loading",
    "second-free": "Second free loading",
}
_COHORT_TERMS = {
    "none": "None",
    "level": "Same at all ages",
    "fading": "Fading with age",
    "free": "Free loading",
}


@dataclass(frozen=True)
class CustomOptions(CohortOptions):
    GROUP = "custom"
    TITLE = "Custom model"

    link: str = option(
        "log", Choice({"log": "log m", "logit": "logit q"}), "Link", "What the sum of the terms stands for."
    )
    age_term: str = option("static", Choice(_AGE_TERMS), "Age term", "The part that is not projected.")
    period_terms: tuple[str, ...] = option(
        ("level", "slope"), Several(_PERIOD_TERMS), "Period terms",
        "One period index for each term ticked, acting across ages in that shape.",
    )  # fmt: skip
    cohort_term: str = option(
        "level", Choice(_COHORT_TERMS), "Cohort term",
        "How the cohort effect acts across ages. A fading one vanishes at the top fitted age.",
    )  # fmt: skip
