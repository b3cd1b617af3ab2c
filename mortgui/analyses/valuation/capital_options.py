"""How capital is measured, for annuities and for the scheme."""

from dataclasses import dataclass

from mortgui.analyses.age_options import ages_option
from mortgui.engine.arrays import Floats
from mortgui.engine.summaries import quantile_error, quantiles
from mortgui.options import Number, Options, Whole, option


@dataclass(frozen=True)
class CapitalOptions(Options):
    GROUP = "capital"
    TITLE = "Capital"

    at_ages: tuple[int, ...] | None = ages_option("65, 75, 85", "The annuitants' ages.")
    term: int | None = option(
        None,
        Whole(1, 130, blank="life"),
        "Term",
        "The annuities' years of payment; blank for life.",
        unit="years",
    )
    refits: int = option(
        1000, Whole(20, 20_000), "Refits", "The simulated years for the one-year measure, each refitted in full."
    )
    level: float = option(0.995, Number(0.5, 0.9999, percent=True), "Confidence", "The quantile that capital covers.")
    shock: float = option(
        0.2, Number(0, 0.9, percent=True), "Shock", "The permanent fall in q; 20% in the Solvency II standard formula."
    )
    cost_of_capital: float = option(
        0.06, Number(0, 0.5, percent=True), "Cost of capital", "The yearly rate for the scheme's risk margin."
    )
    margin_taper: float = option(
        1.0, Number(0, 1), "Taper of the margin",
        "Capital t years from now counts for this to the power t. 1 is no taper.", advanced=True,
    )  # fmt: skip
    margin_floor: float = option(
        0.0, Number(0, 1), "Floor of the taper", "The least that a year's capital counts for.", advanced=True
    )

    def beyond_mean(self, values: Floats) -> list[float]:
        """Capital and its Monte Carlo error, as shares of the mean."""
        mean = values.mean()
        return [quantiles(values, [self.level])[0] / mean - 1, quantile_error(values, self.level) / mean]
