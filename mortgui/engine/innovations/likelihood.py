"""Maximum likelihood for one family, on increments already standardised to mean 0 and identity covariance."""

from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.innovations.families import Family
from mortgui.engine.innovations.laws import posterior, standard_log_density
from mortgui.engine.innovations.mixing import Mixing, log_integral

_SHAPE_STEP = 1e-6
_OPTIMISERS = {
    "L-BFGS-B": {"maxiter": 500, "maxcor": 30, "ftol": 1e-10, "gtol": 1e-5},
    "SLSQP": {"maxiter": 200, "ftol": 1e-12},
}
_MOST_TURNS = 8
_SAME_LOGLIK = 1e-3
# These keep trial steps where the Bessel functions can be evaluated; no sound fit comes near them.
_WIDEST = 300.0
_WIDEST_LOG = 6.0
_MOST_SKEW_VARIANCE = 25.0


@dataclass(frozen=True, eq=False)
class Estimate:
    """factor @ x - shift has location zero, identity dispersion and this skew. `factor` is lower triangular."""

    factor: Floats
    shift: Floats
    skew: Floats
    shape: tuple[float, ...]
    loglik: float = -np.inf
    converged: bool = False


def is_one_sided(skew: Floats, mixing: Mixing) -> bool:
    """Whether, in the direction of the skew, the positive W explains nearly everything and the normal part nothing."""
    size = float(skew @ skew)
    return size > _MOST_SKEW_VARIANCE and size * mixing.variance > _MOST_SKEW_VARIANCE


def maximise(points: Floats, family: Family, skewed: bool, start: Estimate) -> Estimate:
    """Two optimisers take turns until one ends at the height where the other did.

    Neither one's own verdict will do: each can report success part of the way up a spike, and failure on top of a
    kink such as the hyperbolic law's peak.
    """
    from scipy.optimize import minimize

    problem = _Problem(points, family, skewed)
    # SLSQP reports its trial steps too, and a wild one says nothing about where the search is heading.
    callbacks = {"L-BFGS-B": problem.stop_if_one_sided} if skewed else {}
    vector, loglik, agreed = problem.pack(start), -np.inf, False
    for method, options in islice(cycle(_OPTIMISERS.items()), _MOST_TURNS):
        found = minimize(
            problem.loss, vector, jac=True, method=method, bounds=problem.bounds(), options=options,
            callback=callbacks.get(method),
        )  # fmt: skip
        reached = -found.fun * len(points)
        agreed = abs(reached - loglik) < _SAME_LOGLIK
        if reached > loglik:
            vector, loglik = found.x, reached
        if agreed or problem.is_one_sided(vector):
            break
    return Estimate(*problem.unpack(vector), loglik, agreed)


class _Problem:
    """The vector searched is: log diagonal of the factor, the rest of it, shift, skew (if any), shape."""

    def __init__(self, points: Floats, family: Family, skewed: bool) -> None:
        self.points, self.family = points, family
        self.dimension = d = points.shape[1]
        self.below = np.tril_indices(d, -1)
        self.n_skew = d if skewed else 0
        ends = np.cumsum([0, d, len(self.below[0]), d, self.n_skew, len(family.bounds)])
        self.parts = [slice(ends[i], ends[i + 1]) for i in range(5)]

    def bounds(self) -> list[tuple[float, float]]:
        n_linear = self.parts[-1].start - self.dimension
        return [(-_WIDEST_LOG, _WIDEST_LOG)] * self.dimension + [(-_WIDEST, _WIDEST)] * n_linear + [*self.family.bounds]

    def pack(self, estimate: Estimate) -> Floats:
        factor, skew = estimate.factor, estimate.skew[: self.n_skew]
        return np.concatenate([np.log(np.diag(factor)), factor[self.below], estimate.shift, skew, estimate.shape])

    def unpack(self, vector: Floats) -> tuple[Floats, Floats, Floats, tuple[float, ...]]:
        log_diagonal, below, shift, skew, shape = (vector[part] for part in self.parts)
        factor = np.diag(np.exp(log_diagonal))
        factor[self.below] = below
        return factor, shift, skew if self.n_skew else np.zeros(self.dimension), tuple(shape.tolist())

    def is_one_sided(self, vector: Floats) -> bool:
        *_, skew, shape = self.unpack(vector)
        return is_one_sided(skew, self.family.mixing(shape, self.dimension))

    def stop_if_one_sided(self, vector: Floats) -> None:
        """From there the likelihood creeps up a ridge for hundreds of steps."""
        if self.is_one_sided(vector):
            raise StopIteration

    def loss(self, vector: Floats) -> tuple[float, Floats]:
        """Minus the mean log density, and its gradient."""
        factor, shift, skew, shape = self.unpack(vector)
        count = len(self.points)
        z = self.points @ factor.T - shift
        mixing = self.family.mixing(shape, self.dimension)
        value = standard_log_density(z, skew, mixing).sum() / count

        # The score is the normal one averaged over W given each point (Fisher's identity).
        inverse_w, w = self._posterior_means(z, skew, mixing)
        by_z = skew - inverse_w[:, None] * z
        by_factor = by_z.T @ self.points / count
        by_skew = (z.sum(axis=0) - w.sum() * skew) / count
        by_shape = []
        for index in range(len(shape)):
            moved = [entry + _SHAPE_STEP * (place == index) for place, entry in enumerate(shape)]
            nearby = standard_log_density(z, skew, self.family.mixing(moved, self.dimension)).sum() / count
            by_shape.append((nearby - value) / _SHAPE_STEP)
        gradient = np.concatenate([
            by_factor.diagonal() * factor.diagonal() + 1, by_factor[self.below], -by_z.sum(axis=0) / count,
            by_skew[: self.n_skew], by_shape,
        ])  # fmt: skip
        return -(value + vector[self.parts[0]].sum()), -gradient

    def _posterior_means(self, z: Floats, skew: Floats, mixing: Mixing) -> tuple[Floats, Floats]:
        """E[1 / W] and, where the skew needs it, E[W], given each point."""
        order, chi, psi = posterior(z, skew, mixing)
        base = log_integral(order, chi, psi)
        inverse_w = np.exp(log_integral(order - 1, chi, psi) - base)
        return inverse_w, np.exp(log_integral(order + 1, chi, psi) - base) if self.n_skew else np.zeros(len(z))
