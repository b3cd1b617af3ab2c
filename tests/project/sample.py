"""A small project that uses every part of format 1. Release 1.0.0 saved it as format-1.mort."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from mortgui.engine.data import Dataset, MortalityData
from mortgui.options import Records, Settings
from mortgui.project.file import Project
from mortgui.project.keys import apply_changes
from mortgui.project.running import run_analysis
from mortgui.study.study import Study

VIEWS = ("fit", "annuity")
CHANGES = {
    "selection.series": "female",
    "selection.ages": "60-74",
    "selection.exclude_years": "2003",
    "models.chosen": "M1, M5",
    "M5.estimator": "least-squares",
    "projection.paths": 200,
    "projection.seed": 7,
    "report.title": "=1+1 <b>Revue d’été</b>",
}
CURVE = Records("curve.xlsx", {"term": np.array([1.0, 10.0]), "rate": np.array([0.02, 0.035])}, ("A note.",))


def sample_path(version):
    return Path(__file__).with_name(f"format-{version}.mort")


def sample_dataset(last_year=2019):
    ages, years = np.arange(60, 76), np.arange(2000, last_year + 1)
    members = []
    for series, level in (("male", -4.6), ("female", -5.0)):
        wobble = 0.02 * np.sin(3.0 * years) + 0.01 * np.cos(np.outer(ages, years))
        rates = np.exp(level + 0.1 * (ages[:, None] - 60) - 0.02 * (years - 2000) + wobble)
        exposure = np.full(rates.shape, 50_000.0)
        deaths = np.round(exposure * rates)
        deaths[3, 5] = np.nan
        members.append(
            MortalityData(ages, years, deaths, exposure, "Sample", series, "a formula", 75, ("Made up.",), True)
        )
    return Dataset(tuple(members))


def sample_study(changes=None):
    return Study(sample_dataset(), apply_changes(Settings(), (CHANGES | (changes or {})).items()))


def run(study, names=VIEWS):
    return {name: run_analysis(study, name) for name in names}


def sample_project():
    pinned = sample_study()
    study = replace(pinned, settings=apply_changes(pinned.settings, [("annuity.curve", CURVE)]))
    return Project(study, run(study), run(pinned, ["annuity"]), VIEWS)
