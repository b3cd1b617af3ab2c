"""The semi-parametric bootstrap of a fit (Brouhns, Denuit and Van Keilegom, 2005)."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mortgui.engine.models.cells import Cells
from mortgui.engine.models.fitting import fit_cells
from mortgui.engine.models.result import Fit
from mortgui.engine.models.specification import Forecasting
from mortgui.engine.populations.resampling import refitted
from mortgui.engine.populations.result import LinkedFit
from mortgui.errors import InputError
from mortgui.findings import Finding
from mortgui.progress import SILENT, Progress


@dataclass(frozen=True, eq=False)
class Bootstrap:
    refits: tuple[Fit, ...]
    warnings: tuple[str, ...]

    @property
    def nbytes(self) -> int:
        return sum(refit.nbytes for refit in self.refits)


def bootstrap_fit(fit: Fit, count: int, seed: int, progress: Progress = SILENT) -> Bootstrap:
    """Refits to deaths drawn about the observed ones. A sample that cannot be fitted is replaced, and counted."""
    if count and isinstance(fit.specification.form, Forecasting):
        text = "The recommended forecast already allows for sampling error, so it is not bootstrapped as well."
        return Bootstrap((), (Finding(text, "bootstrap", "info", fit.name),))
    sample = partial(_resampled, np.random.default_rng([seed, *fit.cells.used.shape]), fit.specification.binomial)
    refits: list[Fit] = []
    failures = 0
    while len(refits) < count:
        done = len(refits) / count
        progress(done)
        try:
            if isinstance(fit, LinkedFit):
                refit: Fit | None = refitted(fit, sample, progress.part(done, done))
            else:
                refit = fit_cells(sample(fit.cells), fit.specification, progress.part(done, done), like=fit)
        except InputError:
            refit = None
        if refit is not None and refit.converged:
            refits.append(refit)
        elif (failures := failures + 1) > 10 + len(refits):
            raise InputError(
                f"Most bootstrap refits of {fit.name} fail, because deaths are too few in some ages or cohorts or the "
                "fit itself is unstable. Choose a narrower range of ages, or switch the bootstrap off."
            )
    warning = (
        f"{failures} bootstrap samples could not be fitted by {fit.name} and were replaced, so its bands may be "
        "too narrow."
    )
    return Bootstrap(tuple(refits), (warning,) if failures else ())


def _resampled(rng: np.random.Generator, binomial: bool, cells: Cells) -> Cells:
    deaths = np.where(cells.used, cells.deaths, 0.0)
    if not binomial:
        return replace(cells, deaths=rng.poisson(deaths).astype(float))
    lives = np.where(cells.used, cells.exposure + deaths / 2, 0.0)
    whole = np.ceil(lives)
    drawn = np.minimum(rng.binomial(whole.astype(int), deaths / np.maximum(whole, 1)).astype(float), lives)
    return replace(cells, deaths=drawn, exposure=lives - drawn / 2)
