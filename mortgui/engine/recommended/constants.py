"""The constants of the recommended forecast. Sizes are standard deviations of log mortality, by year."""

from dataclasses import dataclass

from mortgui.engine.arrays import Ints, Mask


@dataclass(frozen=True)
class Constants:
    """docs/recommended.md gives the reason for each, and says which were tuned."""

    # The yearly change that the trend tends to: the mean of 1925-1960, which precedes every origin of the test.
    long_run: float = -0.011
    # The share of a departure from it that is left a year later: of all ages together, and of one age against another.
    persistence: float = 0.97
    persistence_by_age: float = 0.92
    # The middle of the prior of each volatility, which the population's own history then revises.
    passing: float = 0.015
    lasting: float = 0.006
    turning: float = 0.002
    volatility_spreads: tuple[float, float, float] = (0.6, 0.5, 0.25)  # of their logarithms
    memory: float = 0.9  # what a year's evidence on them is worth a year later
    # The same three for differences between ages, and the distance over which ages move together.
    passing_by_age: float = 0.01
    lasting_by_age: float = 0.005
    turning_by_age: float = 0.003
    age_reach: float = 20.0
    # The cohort effect: the shock to its slope, what is left of that slope a cohort later, and of the effect itself.
    cohort: float = 0.005
    cohort_momentum: float = 0.95
    cohort_persistence: float = 0.98
    # Improvement fades to nothing between these ages.
    taper: tuple[float, float] = (75.0, 120.0)
    # A cohort's effect starts, is at full strength and ends at these ages. Youth says little about its old age.
    cohort_ages: tuple[float, float, float] = (40.0, 60.0, 120.0)
    # What no smooth surface explains in one cell, beyond Poisson noise.
    roughness: float = 0.03


CONSTANTS = Constants()
COVID_YEARS = (2020, 2021, 2022)
SEXES_CORRELATE = 0.8  # as their forecast errors did in the test


def core_ages(ages: Ints) -> Mask:
    """The ages whose trend is the common one, so that fitting more ages hardly changes the forecast for pensioners."""
    core = (ages >= 60) & (ages <= 89)
    return core if core.sum() >= 10 else ages >= 0
