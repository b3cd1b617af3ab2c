"""How a fit is to be projected."""

from dataclasses import dataclass, replace

from mortgui.engine.models.cells import Cells

MAX_HORIZON = 150


@dataclass(frozen=True)
class Excess:
    """The years from `first_year` on were left out of the fit. The excess over its trend in the latest of them,
    `skipped` years aside, fades."""

    first_year: int
    half_life: float
    skipped: tuple[int, ...] = ()

    @property
    def persistence(self) -> float:
        return float(0.5 ** (1 / self.half_life))

    def measured_in(self, cells: Cells) -> int | None:
        years = cells.years[cells.trusted.any(axis=0) & (cells.years >= self.first_year)].tolist()
        return max(set(years) - set(self.skipped), default=None)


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

    def central_only(self) -> "Projection":
        """With the settings that do not shape the central trend put back to cheap, fixed values."""
        return replace(
            self, horizon=1, paths=2, seed=1, parameter_uncertainty=False, innovations="normal",
            observed_jump_off=False, closure_age=Projection.closure_age,
        )  # fmt: skip
