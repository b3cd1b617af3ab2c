"""Every constant of the recommended forecast. Sizes are standard deviations of log mortality, by year."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Constants:
    """The manual's page gives the reason for each, and says which were tuned."""

    # The long-run yearly change, before any data are seen.
    long_run: float = -0.008
    long_run_spread: float = 0.008
    # The share of a departure from it that is left a year later: at all ages together, and of one age against another.
    persistence: float = 0.97
    persistence_by_age: float = 0.93
    # The middle of the prior of each volatility, which the population's own history then revises.
    passing: float = 0.018
    lasting: float = 0.006
    turning: float = 0.002
    volatility_spread: float = 0.5  # of their logarithms
    # The same three for differences between ages, and the distance over which ages move together.
    passing_by_age: float = 0.01
    lasting_by_age: float = 0.005
    turning_by_age: float = 0.001
    age_reach: float = 15.0
    # The cohort effect: the shock to its slope, what is left of that slope a cohort later, and of the effect itself.
    cohort: float = 0.005
    cohort_momentum: float = 0.8
    cohort_persistence: float = 0.98
    # Improvement and cohort effects fall in a straight line between these ages, to nothing.
    taper: tuple[float, float] = (75.0, 110.0)
    cohort_taper: tuple[float, float] = (75.0, 110.0)
    # What no smooth surface explains in one cell, beyond Poisson noise.
    roughness: float = 0.02


CONSTANTS = Constants()
COVID_YEARS = (2020, 2021, 2022)
