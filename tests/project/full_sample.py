"""A small project that uses everything that format 2 added.

`python -m tests.project.full_sample` writes it to format-<version>.mort. Do that once for each new format version,
and never again after that version is released: the file stands for the projects that users have saved.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

import mortgui as mg
from mortgui.engine.data import Dataset
from mortgui.findings import doubt
from mortgui.options import Settings
from mortgui.project.file import FORMAT_VERSION, Project, save_project
from mortgui.project.keys import apply_changes
from mortgui.project.running import run_analysis
from mortgui.study.study import Study
from tests.project.sample import run, sample_path

VIEWS = ("overview", "group", "basis", "experience", "portfolio", "capital", "hedge")
DOUBT = doubt("Check the units.", "counts.csv")
CHANGES = {
    "selection.population": "Simulated book",
    "selection.reference": "Simulated example",
    "selection.group": "Simulated example, Simulated North",
    "selection.pandemic": "standard",
    "models.chosen": "recommended, LL, M7-M5",
    "recommended.permanent_excess": "25%",
    "projection.paths": 100,
    "projection.closure_age": 105,
    "annuity.date": "2024-12-31",
    "annuity.term": "",
    "annuity.guarantee": 5,
    "annuity.fractional": "woolhouse",
    "annuity.frequency": "monthly",
    "basis.base_year": 2020,
    "basis.male_percent": "95%",
    "basis.groups": "group=spouses percent=90%; group=Works sex=male rating=1",
    "basis-2.shown": "yes",
    "basis-2.improvements": "scale",
    "capital.refits": 20,
    "capital.at_ages": "65",
    "hedge.contract": "q-forwards",
}
MEMBERS = pd.DataFrame(
    {
        "Member no": ["007", "=1+1", "A3"],
        "Status": ["Pensioner", "Pensioner", "Deferred"],
        "Group": ["Works", "Staff", "Staff"],
        "Sex": ["M", "F", "M"],
        "Date of birth": ["14/03/1941", "02/11/1946", "27/06/1962"],
        "Monthly pension": [1200.0, 450.0, 310.0],
        "Pension age": [65, 60, 65],
        "Spouse %": ["50%", "50%", "50%"],
    }
)


def tables():
    """By 'group.option', each as it would be imported."""
    ages, people = np.arange(55, 106), np.arange(400)
    table = pd.DataFrame({"Age": ages, "qx": np.minimum(0.004 * 1.1 ** (ages - 55), 1)})
    scale = pd.DataFrame({"Age": ages, "2021": 0.015, "2022": 0.01})
    records = pd.DataFrame(
        {
            "Date of birth": [f"{1930 + n % 24}-0{1 + n % 9}-15" for n in people],
            "Sex": np.where(people % 2, "F", "M"),
            "Start date": "2015-01-01",
            "Date of death": [f"{2015 + n % 5}-06-30" if n % 24 < 12 and n % 5 < 3 else "" for n in people],
            "Pension": 1000.0 + 10 * people,
        }
    )
    return {
        "portfolio.lives": MEMBERS,
        "experience.records": records,
        **dict.fromkeys(("basis.male_table", "basis.female_table"), table),
        **dict.fromkeys(("basis-2.male_scale", "basis-2.female_scale"), scale),
    }


def full_study():
    def cut(data):
        rows, columns = (data.ages >= 60) & (data.ages <= 89), data.years >= 2000
        deaths, exposure = (each[np.ix_(rows, columns)] for each in (data.deaths, data.exposure))
        return replace(data, ages=data.ages[rows], years=data.years[columns], deaths=deaths, exposure=exposure)

    example = mg.example_all()
    own = [replace(cut(each), notes=(DOUBT,)) for each in example if each.series != "total"]
    others = [cut(each) for each in example.companions if each.series != "total" and each.population[-1] in "kh"]
    dataset = Dataset(tuple(own), tuple(each for each in others if "South" not in each.population))
    return Study(dataset, apply_changes(Settings(), (CHANGES | tables()).items()))


if __name__ == "__main__":
    study = full_study()
    pinned = replace(study, settings=apply_changes(study.settings, [("annuity.interest", "3%")]))
    project = Project(study, run(study, VIEWS), {"overview": run_analysis(pinned, "overview")}, VIEWS, "portfolio")
    save_project(sample_path(FORMAT_VERSION), project)
