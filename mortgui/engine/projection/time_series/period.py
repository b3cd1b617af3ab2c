"""The process of the period indices: a multivariate random walk with drift, or an ARIMA process for each."""

from dataclasses import dataclass, replace

import numpy as np

from mortgui.engine.arrays import Floats, Ints, blocks
from mortgui.engine.innovations import Law
from mortgui.engine.projection.time_series import arima_paths
from mortgui.engine.projection.time_series.arima import Arima, Process, fit_arima
from mortgui.errors import InputError
from mortgui.progress import Progress
from mortgui.wording import counted


@dataclass(frozen=True, eq=False)
class Tails:
    """A fitted law of the increments, centred and scaled so that it can stand in for standard normal shocks."""

    law: Law
    whiten: Floats
    offset: Floats  # its mean less the walk's drift

    def shocks(self, rng: np.random.Generator, paths: int) -> Floats:
        return self.whiten @ (self.law.sample(rng, paths) - self.law.mean).T


@dataclass(frozen=True, eq=False)
class RandomWalk:
    last: Floats
    drift: Floats
    root: Floats  # lower triangular, with covariance root @ root.T
    increments: Floats  # those across a gap are rescaled to one year
    years: Ints  # in which each increment ends
    span: int  # the years that the increments cover
    tails: Tails | None = None

    @property
    def last_year(self) -> int:
        return int(self.years[-1])

    @property
    def expected_change(self) -> Floats:
        return self.drift if self.tails is None else self.drift + self.tails.offset

    @property
    def residuals(self) -> Floats:
        return np.linalg.solve(self.root, (self.increments - self.drift).T).T

    def with_law(self, law: Law) -> "RandomWalk":
        return replace(self, tails=Tails(law, np.linalg.inv(self.root), law.mean - self.drift))

    def paths(self, shocks: Floats, rng: np.random.Generator | None, uncertain: bool) -> Floats:
        """The indices, steps x indices x paths. They overwrite the standard `shocks`, whose row 0 draws the drift."""
        drift = self.expected_change[:, None]
        if uncertain and rng is not None:
            roots = posterior_roots(self.root, len(self.increments), rng, shocks.shape[2])
            for block in blocks(shocks):
                block[:] = np.einsum("ijp,sjp->sip", roots, block)
            drift = drift + shocks[0] / np.sqrt(self.span)
        else:
            for block in blocks(shocks[1:]):
                block[:] = self.root @ block
        changes = shocks[1:]
        changes += drift
        arima_paths.accumulate(changes, self.last[:, None])
        return changes


def posterior_roots(root: Floats, n: int, rng: np.random.Generator, paths: int) -> Floats:
    """Lower-triangular roots of V ~ inverse Wishart(n − 1, n V̂), by Bartlett's decomposition."""
    size = len(root)
    if n - size < 2:
        raise InputError(
            f"Parameter uncertainty for {counted(size, 'period index', 'period indices')} needs at least "
            f"{size + 3} years. Choose more years or a longer look-back."
        )
    inverse = np.zeros((size, size, paths))
    for i in range(size):
        inverse[i, :i] = -np.einsum("jp,jkp->kp", rng.standard_normal((i, paths)), inverse[:i, :i])
        inverse[i, i] = 1.0
        inverse[i] /= np.sqrt(rng.chisquare(n - size + i, paths))
    return np.einsum("ij,jkp->ikp", np.sqrt(n) * root, inverse)


@dataclass(frozen=True, eq=False)
class PeriodArima:
    each: tuple[Arima, ...]
    root: Floats  # of the correlation of their errors
    years: Ints  # of their errors

    @property
    def last_year(self) -> int:
        return int(self.years[-1])

    @property
    def residuals(self) -> Floats:
        return np.linalg.solve(self.root, [arima.residuals for arima in self.each]).T

    def paths(self, shocks: Floats, rng: np.random.Generator | None, uncertain: bool) -> Floats:
        for block in blocks(shocks):
            block[:] = self.root @ block
        for k, arima in enumerate(self.each):
            draws = arima_paths.posterior(arima, rng, shocks[0, k]) if uncertain and rng else arima_paths.certain(arima)
            arima_paths.continue_series(arima, draws, shocks[1:, k], rng)
        return shocks[1:]


PeriodProcess = RandomWalk | PeriodArima


def expected_indices(period: PeriodProcess, years_ahead: int) -> Floats:
    return period.paths(np.zeros((1 + years_ahead, len(period.root), 1)), None, False)[-1, :, 0]


def fit_random_walk(years: Ints, kappa: Floats) -> RandomWalk:
    """By maximum likelihood. An increment across h years has h times the drift and h times the covariance."""
    size = kappa.shape[1]
    if len(years) < size + 2:
        raise InputError(
            f"The window is too short to project: {counted(size, 'period index', 'period indices')} need at least "
            f"{size + 2} years, and there are {len(years)}. Choose more years or a longer look-back."
        )
    gaps, span = np.diff(years)[:, None], int(years[-1] - years[0])
    drift = (kappa[-1] - kappa[0]) / span
    errors = (np.diff(kappa, axis=0) - gaps * drift) / np.sqrt(gaps)
    return RandomWalk(kappa[-1], drift, _root(errors.T @ errors / len(errors)), errors + drift, years[1:], span)


def fit_period_arima(years: Ints, kappa: Floats, process: Process, progress: Progress) -> PeriodArima:
    every_year = np.arange(years[0], years[-1] + 1)
    series = np.full((every_year.size, kappa.shape[1]), np.nan)
    series[years - years[0]] = kappa
    each = tuple(fit_arima(column, process, progress) for column in series.T)
    errors = np.array([arima.residuals for arima in each])
    products = errors @ errors.T
    sizes = np.sqrt(products.diagonal())
    return PeriodArima(each, _root(products / np.outer(sizes, sizes)), every_year[process.d :])


def _root(covariance: Floats) -> Floats:
    try:
        return np.linalg.cholesky(covariance)
    except np.linalg.LinAlgError:
        raise InputError(
            "The period indices have no independent variation from year to year, so their volatility cannot be "
            "estimated. Use observed deaths, not smoothed rates, and enough years."
        ) from None


def correlation(my_years: Ints, mine: Floats, their_years: Ints, theirs: Floats) -> Floats:
    """Of two sets of standardised residuals, each years x series, over the years that they share."""
    _, my_rows, their_rows = np.intersect1d(my_years, their_years, return_indices=True)
    products = mine[my_rows].T @ theirs[their_rows]
    left, correlations, right = np.linalg.svd(products / np.sqrt(my_years.size * their_years.size))
    return (left * np.minimum(correlations, 1.0)) @ right


def correlated(link: Floats, theirs: Floats, own: Floats) -> Floats:
    """Standard shocks, series x paths, that have the correlation `link` with `theirs`, made from independent ones."""
    variances, directions = np.linalg.eigh(np.eye(len(link)) - link @ link.T)
    return link @ theirs + directions * np.sqrt(np.maximum(variances, 0)) @ own
