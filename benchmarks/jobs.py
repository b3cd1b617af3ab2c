"""Whole jobs. Each runs in a process of its own, so that its peak memory is its own."""

import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

import mortgui as mg
from benchmarks import records
from benchmarks.populations import li_lee
from benchmarks.timing import fastest
from mortgui.analyses import DEFAULT_ANALYSES
from mortgui.engine.innovations import fit_laws
from mortgui.engine.models.result import FactorFit
from mortgui.engine.summaries import quantiles
from mortgui.options import Records, Settings
from mortgui.progress import Progress
from mortgui.project.keys import apply_changes
from mortgui.project.presets import new_project
from mortgui.project.project import Project
from mortgui.project.running import run_analysis
from mortgui.study.study import Study

LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
ENGLAND: dict[str, Any] = {"ages": (60, 89), "years": (1961, 2004)}


def _fans_and_annuity(fit: FactorFit, paths: int) -> tuple[np.ndarray, float]:
    simulation = mg.simulate(fit, 50, paths)
    fans = np.array([quantiles(simulation.q(age).T, LEVELS) for age in (65, 75, 85)])
    return fans, simulation.annuity().mean()


def _plain_numpy(fit: FactorFit, paths: int) -> tuple[np.ndarray, float]:
    """The peer: the same job as one would first write it, on the whole cube of paths, ages and years."""
    rng, p = np.random.default_rng(0), fit.parameters
    changes, known = np.diff(p.kappa, axis=0), p.gamma[4:-4]
    kappa = p.kappa[-1] + rng.multivariate_normal(changes.mean(0), np.cov(changes.T, ddof=0), (paths, 50)).cumsum(1)
    slope, intercept = np.polyfit(known[:-1], known[1:], 1)
    gamma = [np.full(paths, value) for value in known]
    for _ in range(54):
        gamma.append(intercept + slope * gamma[-1] + rng.normal(0, (known[1:] - slope * known[:-1]).std(), paths))
    cohort = np.array(gamma).T[:, known.size + 4 + np.arange(50)[:, None] - np.arange(30)]
    q = 1 / (1 + np.exp(-(kappa @ p.loadings.T + cohort)))
    annuity = np.cumprod(1 - q[:, np.arange(25), np.arange(5, 30)], axis=1) @ 1.04 ** -np.arange(1, 26)
    return np.array([np.quantile(q[:, :, age - 60], LEVELS, axis=0) for age in (65, 75, 85)]), annuity.mean()


def simulation(hmd: Path, paths: int, peer: bool = False) -> str:
    fit = mg.fit(mg.read(hmd / "GBRTENW"), "M7", **ENGLAND)
    assert isinstance(fit, FactorFit)
    seconds, (fans, annuity) = fastest(partial(_fans_and_annuity, fit, paths), 3)
    if not peer:
        return f"{seconds:.2f} s"
    peer_seconds, (peer_fans, peer_annuity) = fastest(partial(_plain_numpy, fit, paths), 3)
    if abs(annuity - peer_annuity) > 0.015 or np.abs(fans / peer_fans - 1).max() > 0.05:
        raise RuntimeError("plain NumPy gives other answers")
    return f"{peer_seconds / seconds:.1f} times as fast"


def fit_size(hmd: Path, ages: tuple[int, int], years: tuple[int, int]) -> str:
    seconds, fit = fastest(partial(mg.fit, mg.read(hmd / "SWE"), "M7", ages, years), 10)
    return f"{seconds * 1000:.1f} ms for {fit.n_cells:,} cells"


def reading(hmd: Path, population: str) -> str:
    return f"{fastest(partial(mg.read, hmd / population), 5)[0]:.2f} s"


def laws(hmd: Path) -> str:
    fit = mg.fit(mg.read(hmd / "ITA"), "M5", (60, 90), (1969, 1999), estimator="least-squares")
    assert isinstance(fit, FactorFit)
    return f"{fastest(partial(fit_laws, np.diff(fit.parameters.kappa, axis=0)), 3)[0]:.2f} s"


def analysis(hmd: Path, name: str, population: str, settings: dict[str, Any]) -> str:
    """Also the longest time between two chances to cancel."""
    started = time.perf_counter()
    study = Study(mg.read_all(hmd / population), apply_changes(Settings(), settings.items()))
    moments = [time.perf_counter()]
    run_analysis(study, name, progress=Progress(lambda *_: moments.append(time.perf_counter())))
    moments.append(time.perf_counter())
    longest = max(after - before for before, after in pairwise(moments))
    return f"{moments[-1] - started:.1f} s, cancels within {longest:.2f} s"


def portfolio(hmd: Path) -> str:
    rng, count = np.random.default_rng(0), 100_000
    columns = {
        "age": rng.integers(60, 100, count),
        "sex": rng.integers(0, 2, count),
        "amount": rng.lognormal(8, 1, count),
        "deferment": rng.integers(0, 3, count),
        "escalation": rng.choice([0, 0.025, 0.05], count),
        "count": np.ones(count),
    }
    lives = Records("random", {name: values.astype(float) for name, values in columns.items()})
    return analysis(hmd, "portfolio", "GBRTENW", {"models.chosen": "M7", "portfolio.lives": lives})


def window(hmd: Path, standard: bool) -> str:
    from benchmarks.window import timed_run

    study = Study(mg.read_all(hmd / "GBRTENW"))
    return timed_run(new_project(study) if standard else Project(study, views=DEFAULT_ANALYSES))


_BACKTEST = {"selection.ages": "60-84", "selection.years": "1961-2008"}
_POPULATIONS = {"models.chosen": "M1,M5,M9,M10", "selection.ages": "20-89", "selection.years": "1960-2009"}
JOBS: dict[str, Callable[[Path], str]] = {
    "M7, 10,000 paths, three fans and an annuity": partial(simulation, paths=10_000),
    "  beside plain NumPy on the whole cube": partial(simulation, paths=10_000, peer=True),
    "  100,000 paths": partial(simulation, paths=100_000),
    "M7 fit, small": partial(fit_size, ages=(60, 89), years=(1980, 2023)),
    "  ten times the cells": partial(fit_size, ages=(15, 99), years=(1869, 2023)),
    "Window: six models, Run to every default view": partial(window, standard=False),
    "Window: the standard study": partial(window, standard=True),
    "Backtests: six models, 28 windows, both cases": partial(
        analysis, name="backtest", population="GBRTENW", settings=_BACKTEST
    ),
    "Populations: four models, 18 populations": partial(
        analysis, name="populations", population=".", settings=_POPULATIONS
    ),
    "Capital: 1,000 refits of M7": partial(
        analysis, name="capital", population="GBRTENW", settings={"models.chosen": "M7"}
    ),
    "Portfolio: 100,000 lives, 10,000 paths, M7": portfolio,
    "Li-Lee: both sexes, ages 0-90, 10,000 paths": li_lee,
    "Records: 100,000 members from CSV": partial(records.members, count=100_000),
    "Records: a million members from CSV": partial(records.members, count=1_000_000),
    "Records: 100,000 spells from CSV to A/E": partial(records.experience, count=100_000),
    "Records: a million spells from CSV to A/E": partial(records.experience, count=1_000_000),
    "Eleven laws on 30 increments": laws,
    "Reading the USA's HMD pair (91 years)": partial(reading, population="USA"),
    "  England and Wales (180 years)": partial(reading, population="GBRTENW"),
}


def run(name: str, hmd: Path) -> str:
    outcome = JOBS[name](hmd)
    if sys.platform == "win32":
        return outcome
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return f"{outcome}; peak {peak:.0f} MiB"
