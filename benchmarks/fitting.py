"""Fitting, beside R's gnm and statsmodels' GLM, on the same cells and with the same answers."""

import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.linalg import qr
from scipy.stats import gmean

import mortgui as mg
from benchmarks.timing import fastest
from mortgui.engine.models.cells import Cells
from mortgui.engine.models.result import FactorFit

LIKELIHOODS = {"M1": "poisson", "M3": "poisson", "M5": "binomial", "M6": "binomial", "M7": "binomial", "M9": "poisson"}
WINDOWS = (((60, 89), (1961, 2004)), ((20, 89), (1960, 2009)))
SAME_DEVIANCE = 0.01


def report(hmd: Path) -> None:
    data = mg.read(hmd / "GBRTENW")
    for ages, years in WINDOWS:
        print(f"\nFitting England and Wales males, ages {ages[0]}-{ages[1]}, {years[0]}-{years[1]}")
        by_gnm, rows = _gnm(mg.fit(data, "M5", ages, years).cells), {}
        for model, likelihood in LIKELIHOODS.items():
            seconds, fit = fastest(partial(mg.fit, data, model, ages, years, likelihood=likelihood), 100)
            assert isinstance(fit, FactorFit)
            rows[model] = {"MortGUI, ms": seconds * 1000}
            for peer, timed in (("gnm", by_gnm.get(model)), ("GLM", _glm(fit))):
                if timed is not None:
                    if abs(timed[1] - fit.deviance) > SAME_DEVIANCE:
                        raise RuntimeError(f"{peer} gives {model} a deviance of {timed[1]}, not {fit.deviance}")
                    rows[model][f"{peer} / MortGUI"] = timed[0] / seconds
        table = pd.DataFrame(rows).T
        table.loc["Geometric mean"] = gmean(table, nan_policy="omit")
        print(table.round(2).to_string(na_rep="-"))


def _gnm(cells: Cells) -> dict[str, tuple[float, float]]:
    """Seconds and deviance by model. Only the call to gnm is timed."""
    if not shutil.which("Rscript"):
        print("gnm is left out: install R and gnm (Debian: r-cran-gnm).")
        return {}
    age, year = np.meshgrid(cells.ages, cells.years, indexing="ij")
    columns = {"age": age, "year": year, "deaths": cells.deaths, "exposure": cells.exposure}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "cells.csv"
        pd.DataFrame({name: values.ravel() for name, values in columns.items()}).to_csv(path, index=False)
        command = ["Rscript", str(Path(__file__).with_name("gnm.R")), str(path), "5"]
        lines = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
    return {model: (float(seconds), float(deviance)) for model, seconds, deviance in map(str.split, lines)}


def _glm(fit: FactorFit) -> tuple[float, float] | None:
    """Its design matrix is built, and cut to full rank, outside the clock. A GLM cannot fit M1."""
    cells, structure = fit.cells, fit.structure
    if not structure.is_linear:
        return None
    x, t = np.nonzero(cells.used)
    blocks = [np.eye(cells.years.size)[t] * loading[x, None] for loading in fit.parameters.loadings.T]
    blocks += [np.eye(cells.ages.size)[x]] * structure.n_age_terms
    blocks += [np.eye(cells.cohorts.size)[cells.cohort_index[x, t]]] * structure.has_cohort
    design = np.hstack(blocks)
    design = design[:, qr(design, mode="r", pivoting=True)[1][: int(fit.n_params)]]
    deaths, exposure = cells.deaths[x, t], cells.exposure[x, t]
    if fit.specification.binomial:
        model = sm.GLM(np.column_stack([deaths, exposure - deaths / 2]), design, sm.families.Binomial())
    else:
        model = sm.GLM(deaths, design, sm.families.Poisson(), exposure=exposure)
    seconds, result = fastest(model.fit, 3)
    return seconds, result.deviance
