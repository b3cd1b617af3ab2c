"""The whole path on the example, to show that an installed or packaged build is complete."""

import os
import tempfile
from pathlib import Path

import numpy as np

from mortgui.analyses import ANALYSES
from mortgui.cli import has_screen
from mortgui.example_data import example_dataset
from mortgui.importers import read_dataset, write_template
from mortgui.options import Settings
from mortgui.output import save_document
from mortgui.project.file import load_project, save_project
from mortgui.project.keys import apply_changes
from mortgui.project.project import Project
from mortgui.project.running import run_analysis
from mortgui.resources import manual_folder
from mortgui.study.cache import Cache
from mortgui.study.study import Study

_QUICK = {
    "models.chosen": "recommended,M1,M7",
    "selection.years": "1995-2024",
    "projection.paths": 200,
    "backtest.paths": 200,
    "capital.refits": 20,
    "portfolio.invented": "scheme",
}


def self_test() -> int:
    """Any failure is an exception, and so exit status 1."""
    if not has_screen():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from mortgui.ui.app import show_briefly

    project, cache = Project(Study(example_dataset(), apply_changes(Settings(), _QUICK.items()))), Cache()
    for name in ANALYSES:
        project = project.including(run_analysis(project.study, name, cache, results=project.results))
        _require((manual_folder() / "analyses" / f"{name}.md").is_file(), f"the manual's page for {name}")
    means = project.results["annuity"].report.tables["annuity"].column("Mean")
    _require(all(11 < mean < 14 for mean in means), "a plausible annuity value")
    show_briefly(project)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        save_project(folder / "study.mort", project)
        reopened = load_project(folder / "study.mort")
        _require(len(reopened.current_results()) == len(ANALYSES), "every result, saved and reopened")
        for suffix, mark in ((".xlsx", b"PK"), (".pdf", b"%PDF"), (".json", b"{")):
            path = folder / f"report{suffix}"
            save_document(reopened.document(["overview", "fit", "annuity"]), path)
            _require(path.read_bytes().startswith(mark), f"a {suffix} export")
        _check_import(folder)
    _check_several_populations(project.study)
    print(f"Self-test passed: {len(ANALYSES)} analyses, the window, a saved project, three exports and an import.")
    return 0


def _check_several_populations(study: Study) -> None:
    book = {"selection.population": "book", "selection.reference": "example", "selection.years": ""}
    for name, changes in (("group", {"models.chosen": "LL"}), ("hedge", {"models.chosen": "M7-M5", **book})):
        case = Study(study.dataset, apply_changes(study.settings, changes.items()))
        _require(bool(run_analysis(case, name).report.figures), f"figures from {name}")


def _check_import(folder: Path) -> None:
    from xlsxwriter import Workbook

    write_template(folder / "template.xlsx")
    data = example_dataset().choose()
    with Workbook(folder / "data.xlsx") as book:
        for name, counts in (("Deaths", data.deaths), ("Exposure", data.exposure)):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["Age", *data.years.tolist()])
            for row, (age, values) in enumerate(zip(data.ages.tolist(), counts.tolist(), strict=True), 1):
                sheet.write_row(row, 0, [age, *values])
    _require(np.allclose(read_dataset(folder / "data.xlsx").choose().m, data.m), "a workbook read back")


def _require(holds: bool, what: str) -> None:
    if not holds:
        raise RuntimeError(f"Self-test failed: expected {what}.")
