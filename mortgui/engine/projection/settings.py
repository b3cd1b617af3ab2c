"""How a fit is to be projected."""

from dataclasses import dataclass

MAX_HORIZON = 150


@dataclass(frozen=True)
class Excess:
    """Mortality from `first_year` on is the old trend plus an excess, which fades after the last fitted year."""

    first_year: int
    half_life: float


@dataclass(frozen=True)
class Projection:
    horizon: int = 50
    paths: int = 10_000
    seed: int = 1
    parameter_uncertainty: bool = False
    innovations: str = "normal"
    observed_jump_off: bool = False
    closure_age: int = 120
    period_order: tuple[int, int, int] | None = None  # None is the multivariate random walk with drift
    cohort_order: tuple[int, int, int] | None = None  # None is the papers' choice for the model
    cohort_trend: str | None = None
    period_lookback: int | None = None
    cohort_lookback: int | None = None
    excess: Excess | None = None
