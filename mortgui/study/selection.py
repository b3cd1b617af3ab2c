"""Which part of the data a study uses."""

from dataclasses import dataclass

from mortgui.options import Choice, Flag, Names, Number, Options, Span, Text, Wholes, option

DEFAULT_AGES = (60, 89)
DEFAULT_YEARS = 50
REFERENCE_YEARS = 20  # over a longer history, M7 takes curvature by age for a cohort effect

PANDEMIC_CHOICES = {
    "keep": "Keep as ordinary years",
    "exclude": "Exclude",
    "decay": "Excess that fades",
}
# The recommended forecast tells a pandemic from the trend by itself, so it does better to see those years.
_WITH_STANDARD = PANDEMIC_CHOICES | {"standard": "Exclude, except from Recommended"}


@dataclass(frozen=True)
class Selection(Options):
    GROUP = "selection"
    TITLE = "Data"

    population: str | None = option(
        None,
        Text(blank="first in the data"),
        "Population",
        "The population to study, if the data hold several.",
    )
    series: str | None = option(
        None, Text(blank="males, if present"), "Series", "Male, female or total (both sexes together)."
    )
    ages: tuple[int, int] | None = option(
        None, Span(0, 130, blank="60-89"), "Ages", "The ages to fit. By default 60-89, as far as the data go."
    )
    years: tuple[int, int] | None = option(
        None, Span(1, 9999, blank="last 50"), "Years", "The calendar years to fit. By default the last 50."
    )
    exclude_years: tuple[int, ...] = option(
        (), Wholes(1, 9999), "Excluded years",
        "Calendar years left out of the fit and of the time series, as in 1914-1918, 1940.",
    )  # fmt: skip
    exclude_cohorts: tuple[int, ...] = option(
        (), Wholes(1, 9999), "Excluded cohorts",
        "Years of birth left out of the fit and of the time series, as in 1919-1920.",
    )  # fmt: skip
    pandemic: str = option(
        "keep", Choice(_WITH_STANDARD), "Pandemic years",
        "Keep: they count towards drift, volatility and jump-off. Exclude: they count for nothing. "
        "Excess that fades: the model is fitted to the years before the pandemic, the projection "
        "starts from the latest rates, and their excess over its trend then fades. The recommended forecast "
        "sets a pandemic apart by itself, so it need not have those years excluded.",
    )  # fmt: skip
    pandemic_years: tuple[int, int] = option(
        (2020, 2022), Span(1, 9999), "Pandemic period",
        "The first and the last pandemic year. An excess that fades uses only the first.",
        applies=("pandemic", ("exclude", "decay", "standard")),
    )  # fmt: skip
    half_life: float = option(
        2.0, Number(0.1, 100), "Half-life of the excess", "The time in which the remaining excess halves.",
        unit="years", applies=("pandemic", ("decay",)),
    )  # fmt: skip
    group: tuple[str, ...] | None = option(
        None, Names(blank="not named"), "Group",
        "Open populations that share a trend with this one, for Li-Lee and the Group view.",
    )  # fmt: skip
    reference: str | None = option(
        None, Text(blank="not named"), "Reference population",
        "The large population that this book is modelled against (M7-M5, CAE) and hedged on.",
    )  # fmt: skip
    group_years: tuple[int, int] | None = option(
        None, Span(1, 9999, blank="as fitted"), "Group's years",
        "The years of Li-Lee's common trend, which may start before the population's own.", advanced=True,
    )  # fmt: skip
    reference_years: tuple[int, int] | None = option(
        None, Span(1, 9999, blank="last 20"), "Reference's years",
        "The years of the reference population to fit. By default the last 20, or all the book's if it has more.",
        advanced=True,
    )  # fmt: skip
    swap: bool = option(
        False, Flag(), "Swap deaths and exposures", "For files that were imported the wrong way round.",
        advanced=True,
    )  # fmt: skip
    exposure_scale: float = option(
        1.0, Number(1e-6, 1e6), "Multiply exposures by", "1000 for exposures given in thousands.",
        advanced=True,
    )  # fmt: skip
    drop_excess_deaths: bool = option(
        False, Flag(), "Drop cells with deaths above exposure", "Treats such cells as missing.", advanced=True
    )
