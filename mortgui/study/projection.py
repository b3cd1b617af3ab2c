"""The options shared by every analysis that projects."""

from dataclasses import dataclass

from mortgui.engine.innovations import INNOVATION_LAWS
from mortgui.options import Choice, Flag, Options, Order, Whole, option

LIFETIME_YEARS = 70  # as far as a valuation usually projects


@dataclass(frozen=True)
class ProjectionOptions(Options):
    GROUP = "projection"
    TITLE = "Projection"

    horizon: int = option(
        50, Whole(1, 150), "Horizon", "How far the charts project. Valuations extend it as they need.",
        unit="years",
    )  # fmt: skip
    paths: int = option(10_000, Whole(10, 200_000), "Paths", "The number of simulated futures.")
    seed: int = option(1, Whole(0, 2**31 - 1), "Seed", "The same seed gives the same paths.")
    parameter_uncertainty: bool = option(
        False, Flag(), "Parameter uncertainty",
        "Draws each path's drift, volatility and cohort process from their posterior (Dowd et al., 2010).",
    )  # fmt: skip
    innovations: str = option(
        "normal", Choice(INNOVATION_LAWS), "Law of the shocks",
        "The distribution of the yearly changes in the period indices. The Heavy tails view compares them.",
    )  # fmt: skip
    jump_off: str = option(
        "fitted", Choice({"fitted": "Fitted rates", "observed": "Observed rates"}), "Jump-off",
        "The last year's rates that the projection starts from.",
    )  # fmt: skip
    bootstrap: int = option(
        0, Whole(0, 2000), "Bootstrap refits",
        "Refits each model to this many resampled sets of deaths, for bands on the parameters and wider "
        "fans. 0 is off; 200 is usually enough.",
        advanced=True,
    )  # fmt: skip
    closure_age: int = option(
        120, Whole(1, 130), "Closure age",
        "The age at which q = 1. Rates are extended to it from the top fitted age.",
        advanced=True,
    )  # fmt: skip
    period_order: tuple[int, int, int] | None = option(
        None, Order(blank="random walk"), "Period ARIMA order",
        "p,d,q for each period index, instead of the random walk with drift.", advanced=True,
    )  # fmt: skip
    period_lookback: int | None = option(
        None, Whole(3, 1000, blank="all"), "Period look-back",
        "Estimates the period indices' process from this many of the latest years.", unit="years", advanced=True,
    )  # fmt: skip
    cohort_lookback: int | None = option(
        None, Whole(5, 1000, blank="all"), "Cohort look-back",
        "Estimates the cohort effect's process from this many of the latest cohorts.",
        unit="cohorts", advanced=True,
    )  # fmt: skip

    def for_a_lifetime(self) -> "ProjectionOptions":
        """Spares the memory of a long horizon that is not drawn. Whatever needs more years extends the same paths."""
        return self.changed(horizon=min(self.horizon, LIFETIME_YEARS))
