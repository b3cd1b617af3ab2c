"""A fitted model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.models.cells import Cells
from mortgui.engine.models.likelihood import q_of
from mortgui.engine.models.parameters import Parameters
from mortgui.engine.models.specification import Specification
from mortgui.engine.models.structure import Structure
from mortgui.findings import Finding


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit:
    """`m` holds the fitted death rates, ages x years, with NaN in years and cohorts that have no parameter.

    `specification` holds the values in use where they were estimated: xc, and the smoothing parameters.
    """

    specification: Specification
    cells: Cells
    m: Floats
    loglik: float
    deviance: float
    n_params: float  # whole, except for P-splines, where it is the effective dimension
    converged: bool
    steps: int
    own_warnings: tuple[str, ...] = ()
    variant: str = ""  # such as "M2A", if the caller named one

    def __repr__(self) -> str:
        state = "converged" if self.converged else "NOT CONVERGED"
        return f"<Fit: {self.name}, log-likelihood {self.loglik:.2f}, {self.n_params:g} parameters, {state}>"

    @property
    def name(self) -> str:
        return self.specification.name

    @property
    def formula(self) -> str:
        """The model as fitted, with the values of its constants."""
        raise NotImplementedError

    @property
    def ages(self) -> Ints:
        return self.cells.ages

    @property
    def years(self) -> Ints:
        return self.cells.years

    @property
    def q(self) -> Floats:
        return q_of(self.m)

    @property
    def n_cells(self) -> int:
        return int(self.cells.used.sum())

    @property
    def aic(self) -> float:
        return -2 * self.loglik + 2 * self.n_params

    @property
    def bic(self) -> float:
        return -2 * self.loglik + self.n_params * float(np.log(self.n_cells))

    @property
    def expected_residual_variance(self) -> float:
        """Of a correct model: each parameter uses up one cell's worth."""
        return 1 - self.n_params / self.n_cells

    @property
    def warnings(self) -> tuple[str, ...]:
        own = (
            each if isinstance(each, Finding) else Finding(each, "fit", subject=self.name) for each in self.own_warnings
        )
        return (*self.cells.warnings, *own)

    @property
    def nbytes(self) -> int:
        return 8 * self.m.nbytes

    @cached_property
    def residuals(self) -> Floats:
        """(observed − fitted) / √(fitted / exposure), with NaN in cells that were not fitted."""
        cells = self.cells
        exposure = np.where(cells.used, cells.exposure, np.nan)
        return (cells.m - self.m) * np.sqrt(exposure / np.maximum(self.m, 1e-300))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FactorFit(Fit):
    """A fit of the age-period-cohort family."""

    parameters: Parameters
    shrinkage: float = 0.0
    xc_profile: Floats | None = None  # rows of (xc, log-likelihood)

    @property
    def structure(self) -> Structure:
        assert isinstance(self.specification.form, Structure)
        return self.specification.form

    @property
    def formula(self) -> str:
        return self.structure.formula(self.ages, self.parameters.mid_year)
