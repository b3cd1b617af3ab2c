"""The parameters of an age-period-cohort model, and the grid on which they are estimated."""

from dataclasses import dataclass, replace

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.models.cells import Cells
from mortgui.engine.models.likelihood import Likelihood
from mortgui.engine.models.structure import Structure


@dataclass(frozen=True, eq=False)
class Parameters:
    """In a finished fit `kappa` and `gamma` span the window, with NaN for years and cohorts left out."""

    age_terms: Floats  # rows α(x) and b(x), as far as the model has them
    loadings: Floats  # ages x period indices
    kappa: Floats  # years x period indices
    cohort_loading: Floats
    gamma: Floats
    mid_year: float  # the t̄ of b(x) (t − t̄)

    def static(self, years: Floats) -> Floats:
        """The age terms' part of the predictor, years x ages."""
        return np.vander(years - self.mid_year, self.age_terms.shape[-2], increasing=True) @ self.age_terms


class Problem:
    """One model on one set of cells, laid out years x ages over only the years and cohorts in use."""

    def __init__(self, structure: Structure, cells: Cells, binomial: bool) -> None:
        self.structure, self.cells = structure, cells
        kept = cells.years_used
        self.likelihood = Likelihood(
            cells.deaths.T[kept], cells.exposure.T[kept], cells.used.T[kept], structure.link, binomial
        )
        self.used = self.likelihood.used.astype(float)
        years = cells.years[kept]
        self.mid_year = float(years.sum() / years.size)
        self.by_year = np.vander(years - self.mid_year, structure.n_age_terms, increasing=True)
        self.n_cohorts = 0
        if structure.has_cohort:
            births = cells.cohorts[cells.cohorts_used]
            self.n_cohorts = births.size
            # Unused cells point to a spare slot after the last cohort.
            slots = (np.cumsum(cells.cohorts_used) - 1)[cells.cohort_index.T[kept]]
            self.slot = np.where(self.likelihood.used, slots, self.n_cohorts)
            self.births = (births - births.sum() / births.size) / births.size
            self.cohort_constraints = self.births[:, None] ** np.array(structure.cohort_constraints(cells.ages))

    def zeros(self, loadings: Floats, cohort_loading: Floats) -> Parameters:
        n_years, n_ages = self.used.shape
        age_terms, kappa = np.zeros((self.by_year.shape[1], n_ages)), np.zeros((n_years, loadings.shape[1]))
        return Parameters(age_terms, loadings, kappa, cohort_loading, np.zeros(self.n_cohorts), self.mid_year)

    def compressed(self, parameters: Parameters) -> Parameters:
        """A finished fit's parameters, without the years and cohorts that it left out."""
        gamma = parameters.gamma[self.cells.cohorts_used] if self.n_cohorts else parameters.gamma
        return replace(parameters, kappa=parameters.kappa[self.cells.years_used], gamma=gamma)

    def expanded(self, parameters: Parameters) -> Parameters:
        """The reverse of `compressed`."""
        cells = self.cells
        kappa, gamma = np.full((cells.years.size, parameters.kappa.shape[1]), np.nan), parameters.gamma
        kappa[cells.years_used] = parameters.kappa
        if self.n_cohorts:
            gamma = np.full(cells.cohorts.size, np.nan)
            gamma[cells.cohorts_used] = parameters.gamma
        return replace(parameters, kappa=kappa, gamma=gamma)

    def spread(self, by_cohort: Floats) -> Floats:
        return np.concatenate((by_cohort, (0.0,)))[self.slot]

    def gather(self, by_cell: Floats) -> Floats:
        return np.bincount(self.slot.ravel(), by_cell.ravel(), self.n_cohorts + 1)[:-1].astype(float, copy=False)

    def predictor(self, parameters: Parameters) -> Floats:
        """Zero in unused cells, where an extrapolated value might overflow."""
        total = parameters.kappa @ parameters.loadings.T
        if self.by_year.size:
            total += self.by_year @ parameters.age_terms
        if self.n_cohorts:
            total += self.spread(parameters.gamma) * parameters.cohort_loading
        total *= self.used
        return total

    def n_params(self) -> int:
        """The rank of the model: its parameters, less one for each invariance and constraint."""
        structure = self.structure
        (n_years, n_ages), n_indices = self.used.shape, len(structure.period)
        by_age = structure.n_age_terms + len(structure.free_period)
        count = n_years * n_indices + by_age * (n_ages - n_indices)
        if self.n_cohorts:
            count += self.n_cohorts - self.cohort_constraints.shape[1]
        return count + (n_ages - 1 if structure.cohort == "free" else 0)
