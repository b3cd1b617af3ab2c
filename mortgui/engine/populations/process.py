"""The time series of a departure: a first-order autoregression, beside the random walks of a common trend."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mortgui.engine.arrays import Floats, Ints, Mask
from mortgui.engine.projection.time_series.period import posterior_roots
from mortgui.errors import InputError

_MOST_ITERATIONS = 2000
_MOST_REDRAWS = 200
_LIMIT = 1e30  # keeps an explosive process finite


@dataclass(frozen=True, eq=False)
class Process:
    """x(t+1) = `coefficients` @ (1, x(t)) + `root` @ standard shocks. The first `walks` series are random walks."""

    coefficients: Floats
    root: Floats  # lower triangular
    walks: int
    last: Floats
    last_year: int
    free: Mask  # which coefficients were estimated
    doubt: Floats  # their covariance
    n: int  # the yearly steps that every series has

    @property
    def covariance(self) -> Floats:
        return self.root @ self.root.T

    def persistence(self, rows: list[int]) -> float:
        """The largest modulus of the eigenvalues of these series; they settle only if it is below 1."""
        return float(np.abs(np.linalg.eigvals(self.coefficients[:, 1:][np.ix_(rows, rows)])).max())

    def residuals(self, years: Ints, series: Floats) -> tuple[Ints, Floats]:
        """The years that it was estimated on, and their standardised shocks, for a process without walks."""
        errors = series[1:] - np.column_stack([np.ones(len(series) - 1), series[:-1]]) @ self.coefficients.T
        rows = np.flatnonzero(np.isfinite(errors).all(axis=1))[-self.n :]
        return years[1:][rows], np.linalg.solve(self.root, errors[rows].T).T

    def departures(self, shocks: Iterator[Floats], paths: int, rng: np.random.Generator | None) -> Iterator[Floats]:
        """Year by year, the series after the walks, x paths. With `rng`, each path draws its own parameters."""
        own = slice(self.walks, None)
        coefficients, root = self.coefficients[own, :, None], self.root[own, :, None]
        if rng is not None:
            coefficients, root = self._drawn(rng, paths)
        constant, matrix = coefficients[:, 0], coefficients[:, 1 + self.walks :]
        values = self.last[own, None]
        for shock in shocks:
            values = np.clip(constant + _times(matrix, values) + _times(root, shock), -_LIMIT, _LIMIT)
            yield values

    def _drawn(self, rng: np.random.Generator, paths: int) -> tuple[Floats, Floats]:
        """The covariance is inverse Wishart, and the coefficients normal on its scale. A process that was
        estimated to settle is drawn only among those that do."""
        own, size = slice(self.walks, None), len(self.root)
        roots = posterior_roots(self.root, self.n, rng, paths)
        scale = np.sqrt((np.einsum("ij,jkp->ikp", np.linalg.inv(self.root), roots) ** 2).sum(axis=(0, 1)) / size)
        drawn, spread = np.repeat(self.coefficients[:, :, None], paths, axis=2), np.linalg.cholesky(self.doubt)
        settles, waiting = self.persistence(list(range(self.walks, size))) < 1, np.arange(paths)
        for _ in range(_MOST_REDRAWS):
            trial = drawn[:, :, waiting]
            trial[self.free] += spread @ rng.standard_normal((len(spread), waiting.size)) * scale[waiting]
            valid = _settle(trial[own, 1 + self.walks :]) | (not settles)
            drawn[:, :, waiting[valid]] = trial[:, :, valid]
            if not (waiting := waiting[~valid]).size:
                break
        return drawn[own], roots[own]


def estimate(years: Ints, series: Floats, walks: int = 0, intercept: bool = True) -> Process:
    """By maximum likelihood given the first values, from years x series with NaN for gaps.

    Beside walks, each departure regresses on its own past alone, and the walks may reach further back. Without
    walks, it is a full vector autoregression.
    """
    size = series.shape[1]
    whole = np.asarray(np.isfinite(series).all(axis=1))
    paired = whole[1:] & whole[:-1]
    if (n := int(paired.sum())) < size + 3:
        raise InputError(
            f"Its time series need at least {size + 4} consecutive years, and these data give {n + 1}. Choose more "
            "years or a longer look-back."
        )
    is_walk = np.arange(size) < walks
    free = np.column_stack([is_walk | intercept, np.diag(~is_walk) if walks else np.ones((size, size), dtype=bool)])
    fixed = np.column_stack([np.zeros(size), np.diag(is_walk)])
    past = np.column_stack([np.ones(n), series[:-1][paired]])
    targets = series[1:][paired] - past @ fixed.T
    rows, columns = np.nonzero(free)
    design = (np.arange(size)[:, None] == rows) * past[:, None, columns]  # steps x series x coefficients
    # The walks' other steps: before the departures start, and across gaps, where h years count for √h.
    known = np.flatnonzero(np.isfinite(series[:, :walks]).all(axis=1)) if walks else np.empty(0, dtype=int)
    alone = ~(paired[known[:-1]] & (np.diff(known) == 1))
    lengths = np.sqrt(np.diff(known)[alone])[:, None]
    lone_targets = np.diff(series[known, :walks], axis=0)[alone] / lengths
    lone_design = lengths[:, :, None] * design[0, :walks]

    covariance: Floats = np.eye(size)
    found: Floats = np.zeros(rows.size)
    try:
        for _ in range(_MOST_ITERATIONS):
            information, score = _normal_equations(design, targets, covariance)
            if len(lone_targets):
                more = _normal_equations(lone_design, lone_targets, covariance[:walks, :walks])
                information, score = information + more[0], score + more[1]
            before, found = found, np.linalg.solve(information, score)
            covariance = _covariance(targets - design @ found, lone_targets - lone_design @ found, walks)
            if (found - before) @ information @ (found - before) < 1e-16:
                break
        else:
            raise np.linalg.LinAlgError
        root, doubt = np.linalg.cholesky(covariance), np.linalg.inv(information)
        np.linalg.cholesky(doubt)
    except np.linalg.LinAlgError:
        raise InputError(
            "Its time series have too little independent variation to be estimated. Choose more years, and use "
            "observed deaths, not smoothed rates."
        ) from None
    fixed[free] = found
    last = int(np.flatnonzero(whole)[-1])
    return Process(fixed, root, walks, series[last], int(years[last]), free, doubt, n)


def _normal_equations(design: Floats, targets: Floats, covariance: Floats) -> tuple[Floats, Floats]:
    weighted = (np.linalg.inv(covariance) @ design).reshape(-1, design.shape[2])
    return weighted.T @ design.reshape(weighted.shape), weighted.T @ targets.ravel()


def _covariance(errors: Floats, lone_errors: Floats, walks: int) -> Floats:
    """The walks' block comes from all their steps; the departures' errors are regressed on theirs where both exist."""
    if not len(lone_errors):
        return errors.T @ errors / len(errors)
    shared, every = errors[:, :walks], np.vstack([errors[:, :walks], lone_errors])
    loadings = np.linalg.solve(shared.T @ shared, shared.T @ errors)
    rest = errors - shared @ loadings
    return loadings.T @ (every.T @ every / len(every)) @ loadings + rest.T @ rest / len(rest)


def _times(matrix: Floats, values: Floats) -> Floats:
    """`matrix` is rows x columns x paths, where one path serves all."""
    return matrix[:, :, 0] @ values if matrix.shape[2] == 1 else sum(map(np.multiply, matrix.swapaxes(0, 1), values))


def _settle(matrices: Floats) -> Mask:
    """For one series or two, whether each path's eigenvalues lie inside the unit circle."""
    if len(matrices) == 1:
        return np.abs(matrices[0, 0]) < 1
    (a, b), (c, d) = matrices
    return (np.abs(a * d - b * c) < 1) & (np.abs(a + d) < 1 + a * d - b * c)
