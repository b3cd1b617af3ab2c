"""The options of the Heavy tails view."""

from dataclasses import dataclass

from mortgui.analyses.age_options import chosen_age
from mortgui.engine.innovations.families import BEST, LAW_LABELS, NORMAL
from mortgui.options import Choice, Number, Options, Whole, option
from mortgui.study.study import Study

_HEAVY_TAILED = {name: label for name, label in LAW_LABELS.items() if name != NORMAL}


@dataclass(frozen=True)
class InnovationsOptions(Options):
    GROUP = "innovations"
    TITLE = "Heavy tails"

    level: float = option(
        0.05, Number(0.001, 0.2, percent=True), "Significance level", "Tests with a p-value below this are marked."
    )
    lags: int = option(
        10, Whole(1, 50), "Lags", "For autocorrelations, Ljung-Box and McLeod-Li; at most half the yearly changes.",
        unit="years",
    )  # fmt: skip
    drawn: str = option(
        BEST, Choice({BEST: "Best heavy-tailed law", **_HEAVY_TAILED}), "Law to draw",
        "The law beside the normal in the density and QQ plots.",
    )  # fmt: skip
    held_out: int = option(
        9, Whole(1, 50), "Years held out", "The last years, which the out-of-sample test forecasts.", unit="years"
    )
    age: int | None = option(
        None, Whole(0, 130, blank="65 or nearest"), "Cohort's age",
        "The age of the out-of-sample test's cohort in the last year not held out. By default 65, if the ages allow.",
        used=lambda study: cohort_age(study, study.settings.of(InnovationsOptions)),
    )  # fmt: skip


def cohort_age(study: Study, options: InnovationsOptions) -> int:
    """By default, young enough to stay within the fitted ages through the years held out."""
    first, last = study.ages
    return max(first, min(chosen_age(study, None), last - options.held_out)) if options.age is None else options.age
