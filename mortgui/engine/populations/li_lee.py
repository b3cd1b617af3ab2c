"""Li and Lee's (2005) model, in the two Poisson steps of the Dutch and Belgian actuarial associations."""

from dataclasses import replace

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.models.cells import Cells
from mortgui.engine.models.fitting import fit_cells
from mortgui.engine.models.result import FactorFit
from mortgui.engine.models.specification import STRUCTURES, Specification
from mortgui.engine.populations.result import LinkedFit, Method, concerning
from mortgui.findings import UNCONVERGED, Finding
from mortgui.progress import Progress

NAME = "LL"
_OWN = Specification(NAME, STRUCTURES["M1"])
_GROUP = Specification(f"{NAME} (group)", STRUCTURES["M1"])
_MORE_STARTS = 2


def fit_group(cells: Cells, progress: Progress, like: FactorFit | None = None) -> FactorFit:
    fit = fit_cells(cells, _GROUP, progress, like)
    assert isinstance(fit, FactorFit)
    return fit


def fit_li_lee(
    cells: Cells, group: FactorFit, method: Method, progress: Progress, like: LinkedFit | None = None
) -> LinkedFit:
    """One sex. `group` is fitted to a window that holds the years of `cells` and ends with them."""
    group = _extended(group, int(cells.years[cells.years_used][-1]))
    trend = group.m[:, -cells.years.size :]
    cells = replace(cells, used=cells.used & np.isfinite(trend))
    own = _departure(replace(cells, exposure=cells.exposure * trend), progress, like)
    parameters, notes = own.parameters, cells.notes
    if (length := float(np.linalg.norm(parameters.loadings))) > 1:
        parameters = replace(parameters, loadings=parameters.loadings / length, kappa=parameters.kappa * length)
        notes += (f"{NAME}'s β sums to nearly 0, so it is scaled to length 1 instead. No rate depends on that.",)
    warnings = concerning(NAME, group.own_warnings)
    if not own.converged:
        text = (
            f"{NAME} did not converge: this population's departure from its group has no verified maximum, usually "
            "because deaths are too few at young ages. Its projection is unreliable. Fit older ages, such as 55-90."
        )
        warnings += (Finding(text, UNCONVERGED, subject=NAME),)
    return LinkedFit(
        specification=_OWN,
        cells=replace(cells, notes=notes),
        m=own.m * trend,
        loglik=own.loglik,
        deviance=own.deviance,
        n_params=own.n_params,
        converged=own.converged and group.converged,
        steps=group.steps + own.steps,
        own_warnings=warnings,
        common=group,
        parameters=parameters,
        method=method,
    )


def _extended(group: FactorFit, last_year: int) -> FactorFit:
    """K continues along its mean slope through the population's later years."""
    known, kappa = np.flatnonzero(group.cells.years_used), group.parameters.kappa.copy()
    later = np.arange(known[-1] + 1, last_year - group.years[0] + 1)
    if not later.size:
        return group
    slope = (kappa[known[-1]] - kappa[known[0]]) / (known[-1] - known[0])
    kappa[later] = kappa[known[-1]] + (later - known[-1])[:, None] * slope
    parameters = replace(group.parameters, kappa=kappa)
    return replace(group, parameters=parameters, m=np.exp(parameters.age_terms.T + parameters.loadings @ kappa.T))


def _departure(cells: Cells, progress: Progress, like: LinkedFit | None) -> FactorFit:
    """No one pattern dominates a departure as the trend dominates mortality, so there may be several maxima."""
    blank = FactorFit(
        specification=_OWN, cells=cells, m=cells.m, loglik=0, deviance=0, n_params=0, converged=False, steps=0,
        parameters=like.parameters,
    ) if like else None  # fmt: skip
    best = fit_cells(cells, _OWN, progress, blank)
    assert isinstance(best, FactorFit)
    for loading in () if like else _leading_patterns(cells):
        start = replace(best, parameters=replace(best.parameters, loadings=loading[:, None]))
        other = fit_cells(cells, _OWN, progress, start)
        assert isinstance(other, FactorFit)
        if (other.converged, other.loglik - 1e-6) > (best.converged, best.loglik):
            best = other
    return best


def _leading_patterns(cells: Cells) -> Floats:
    """Of the standardised residuals about each age's level, as loadings on the log rate."""
    deaths, expected = (np.where(cells.used, each, 0.0) for each in (cells.deaths, cells.exposure))
    expected = expected * (deaths.sum(axis=1) / expected.sum(axis=1))[:, None]
    patterns = np.linalg.svd((deaths - expected) / np.sqrt(expected + 0.5), full_matrices=False)[0]
    return patterns.T[:_MORE_STARTS] / np.sqrt(expected.mean(axis=1) + 0.5)
