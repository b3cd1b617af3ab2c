"""The eleven laws fitted to the increments of the period indices, and the choice among them."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from mortgui.engine.arrays import Floats
from mortgui.engine.innovations.families import (
    BEST,
    FAMILIES,
    INNOVATION_LAWS,
    LAW_LABELS,
    LEAST_DEGREES_OF_FREEDOM,
    NORMAL,
    Family,
    general_shape,
)
from mortgui.engine.innovations.laws import Law
from mortgui.engine.innovations.likelihood import Estimate, is_one_sided, maximise
from mortgui.errors import InputError
from mortgui.progress import SILENT, Progress
from mortgui.wording import counted, listed

# A heavy-tailed fit needs this many increments, and this many more than it has parameters.
LEAST_INCREMENTS = 15
SPARE_INCREMENTS = 5
# The variance of W below which a law is all but normal, and the variance due to the skew, as a multiple of the
# normal part's, above which it deserves a warning.
_NEARLY_NORMAL = 0.03
_STRONG_SKEW = 3.0
_ONE_SIDED = "the fit runs to a one-sided law, which rules out any large shock in one direction"
_SKEWED = "-skewed"


@dataclass(frozen=True, eq=False)
class LawFit:
    """A fit that may be ranked and simulated from."""

    name: str
    law: Law
    loglik: float
    n_params: int
    n_increments: int
    notes: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return LAW_LABELS[self.name]

    @property
    def aic(self) -> float:
        return 2 * self.n_params - 2 * self.loglik

    @property
    def bic(self) -> float:
        return self.n_params * math.log(self.n_increments) - 2 * self.loglik

    def likelihood_ratio(self, normal: "LawFit") -> tuple[float, int, float]:
        """Statistic, degrees of freedom and p-value. The normal is a boundary case, so the last is approximate."""
        statistic, freedom = max(0.0, 2 * (self.loglik - normal.loglik)), self.n_params - normal.n_params
        return statistic, freedom, float(chdtrc(freedom, statistic))


@dataclass(frozen=True)
class Unsound:
    """A fit that means nothing. It has no law and no likelihood, so it cannot be ranked or used by mistake."""

    name: str
    reason: str

    @property
    def label(self) -> str:
        return LAW_LABELS[self.name]


def fit_laws(increments: Floats, progress: Progress = SILENT) -> dict[str, LawFit | Unsound]:
    fitter = _Fitter(increments)
    return {name: fitter.fit(name) for name, _ in progress.over(list(LAW_LABELS))}


def best_by_bic(fits: dict[str, LawFit | Unsound]) -> LawFit:
    return min((fit for fit in fits.values() if isinstance(fit, LawFit)), key=lambda fit: fit.bic)


def choose_law(increments: Floats, name: str, progress: Progress = SILENT) -> LawFit:
    if name not in INNOVATION_LAWS:
        raise InputError(f"There is no law of the shocks called '{name}'. Choose {listed(INNOVATION_LAWS, 'or')}.")
    if name == BEST:
        return best_by_bic(fit_laws(increments, progress))
    fit = _Fitter(increments).fit(name)
    if isinstance(fit, Unsound):
        raise InputError(
            f"The law of the shocks '{fit.label}' cannot be used, because {fit.reason}. "
            f"Choose another law or '{INNOVATION_LAWS[BEST]}', or fit to more years."
        )
    return fit


def standardise(increments: Floats) -> tuple[Floats, Floats, Floats]:
    """Points with mean 0 and identity covariance; the mean; and the lower triangular root of the covariance."""
    count, dimension = increments.shape
    if not np.isfinite(increments).all():
        raise InputError("Some yearly changes in the period indices are missing. Choose years that the model can fit.")
    if count <= dimension:
        raise InputError(
            f"The law of the shocks needs at least {dimension + 1} yearly changes in the period indices, "
            f"and the years chosen give {count}. Fit to more years."
        )
    mean, spread = increments.mean(axis=0), increments.std(axis=0)
    centred = increments - mean
    if (spread <= 1e-10 * np.abs(mean)).any() or np.linalg.svd(centred / spread, compute_uv=False)[-1] < 1e-6:
        raise InputError(
            "The period indices change by the same amount every year, or in step with each other, so their shocks "
            "have no law to fit. Use observed deaths rather than smoothed rates, or a model with fewer indices."
        )
    root = np.linalg.cholesky(centred.T @ centred / count).astype(float)
    return np.linalg.solve(root, centred.T).T, mean, root


class _Fitter:
    """Each law starts from the simpler ones inside it, the best first."""

    def __init__(self, increments: Floats) -> None:
        self.increments = np.asarray(increments, dtype=float)
        self.points, self.mean, self.root = standardise(self.increments)
        self.count, self.dimension = self.points.shape
        self.estimates: dict[str, Estimate] = {}

    def fit(self, name: str) -> LawFit | Unsound:
        d = self.dimension
        n_params = d + d * (d + 1) // 2
        if name == NORMAL:
            return self._sound(name, Law(self.mean, self.root @ self.root.T, np.zeros(d)), n_params)
        family = _family(name)
        n_params += len(family.bounds) + d * name.endswith(_SKEWED)
        needed = max(LEAST_INCREMENTS, n_params + SPARE_INCREMENTS)
        if self.count < needed:
            have = counted(self.count, "yearly change")
            return Unsound(name, f"{have} are too few (at least {needed} are needed)")
        estimate = self._estimate(name)
        if reason := self._fault(name, estimate):
            return Unsound(name, reason)
        mixing = family.mixing(estimate.shape, d)
        root = self.root @ np.linalg.inv(estimate.factor)
        law = Law(self.mean + root @ estimate.shift, root @ root.T, root @ estimate.skew, mixing)
        return self._sound(name, law, n_params)

    def _sound(self, name: str, law: Law, n_params: int) -> LawFit:
        loglik = float(law.log_density(self.increments).sum())
        return LawFit(name, law, loglik, n_params, self.count, _cautions(LAW_LABELS[name], law))

    def _fault(self, name: str, estimate: Estimate) -> str | None:
        mixing = _family(name).mixing(estimate.shape, self.dimension)
        if reason := _family(name).edge(mixing, self.dimension):
            return reason
        if is_one_sided(estimate.skew, mixing):
            return _ONE_SIDED
        return None if estimate.converged else "the fit did not converge"

    def _estimate(self, name: str) -> Estimate:
        """The first sound maximum reached from the starts, or failing that the first one reached."""
        if name not in self.estimates:
            for start in self._starts(name):
                found = maximise(self.points, _family(name), name.endswith(_SKEWED), start)
                self.estimates.setdefault(name, found)
                if not self._fault(name, found):
                    self.estimates[name] = found
                    break
        return self.estimates[name]

    def _starts(self, name: str) -> list[Estimate]:
        symmetric = name.removesuffix(_SKEWED)
        starts = [self._estimate(symmetric)] if name != symmetric else []
        if symmetric == "ghyp":
            for member in (name.replace("ghyp", special) for special in ("t", "nig", "hyperbolic")):
                inner = self._estimate(member)
                starts.append(replace(inner, shape=general_shape(_family(member).mixing(inner.shape, self.dimension))))
        zero = np.zeros(self.dimension)
        normal = Estimate(np.eye(self.dimension), zero, zero, _family(name).start)
        return sorted(starts, key=lambda start: -start.loglik) or [normal]


def _family(name: str) -> Family:
    return FAMILIES[name.removesuffix(_SKEWED)]


def _cautions(label: str, law: Law) -> tuple[str, ...]:
    if law.mixing is None:
        return ()
    notes = []
    if law.mixing.variance < _NEARLY_NORMAL and not law.skew.any():
        notes.append(f"{label}: the yearly changes show no heavy tails, so the fitted law is all but normal.")
    if law.skew @ np.linalg.solve(law.dispersion, law.skew) * min(law.mixing.variance, 1) > _STRONG_SKEW:
        notes.append(f"{label}: the skew is so strong that the opposite tail is thinner than the normal's.")
    if (freedom := law.mixing.degrees_of_freedom) is not None:
        variance = "the shocks have infinite variance and " if np.isinf(law.covariance).any() else ""
        notes.append(
            f"{label}: with {freedom:.1f} degrees of freedom, {variance}projected death rates may have no mean. "
            "Read medians and quantiles."
        )
        if math.isclose(freedom, LEAST_DEGREES_OF_FREEDOM, rel_tol=1e-3):
            notes.append(
                f"{label}: the degrees of freedom are held at their lower limit. The data ask for heavier tails "
                "still, so the law's mean and variance say little. Check whether one or two years are the cause."
            )
    return tuple(notes)
