import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

import mortgui as mg
from mortgui.cli import main
from mortgui.project.file import load_project

ROOT = Path(__file__).parents[2]
QUICK = ["--models", "M1,M7", "--paths", "100"]


def table(path, name, key):
    return json.loads(path.read_text(encoding="utf-8"))["reports"][name]["tables"][key]["rows"]


def without_a_screen(*arguments, cwd):
    environment = {
        key: value for key, value in os.environ.items() if key not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    }
    command = [sys.executable, ROOT / "main.py", *arguments]
    return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, check=False)


def test_run_gives_the_python_interfaces_numbers_and_a_project_that_repeats_them(tmp_path):
    first, project, again = tmp_path / "first.json", tmp_path / "study.mort", tmp_path / "again.json"
    arguments = ["--series", "female", "--ages", "55-85", "--years", "1980-2019", "--set", "annuity.interest=0.03"]
    assert (
        main(
            [
                "run",
                "--example",
                *QUICK,
                *arguments,
                "--analyses",
                "annuity,fit",
                "--out",
                str(first),
                "--out",
                str(project),
            ]
        )
        == 0
    )
    expected = mg.simulate(mg.fit(mg.example("female"), "M7", (55, 85), (1980, 2019)), paths=100).annuity(interest=0.03)
    assert table(first, "annuity", "annuity")[1][:2] == ["M7", pytest.approx(expected.mean())]
    assert main(["run", str(project), "--out", str(again)]) == 0
    assert table(again, "annuity", "annuity") == table(first, "annuity", "annuity")
    data, reports = mg.open_project(project)
    assert list(reports) == ["fit", "annuity"] and data.choose(series="female").digest == mg.example("female").digest


def test_the_example_writes_both_reports_without_a_screen(tmp_path):
    done = without_a_screen("run", "--example", *QUICK, "--analyses", "fans", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "Simulated example" in PdfReader(tmp_path / "example-report.pdf").pages[0].extract_text()
    assert (tmp_path / "example-report.xlsx").stat().st_size > 10_000


def test_self_test(tmp_path):
    done = without_a_screen("--self-test", cwd=tmp_path)
    assert done.returncode == 0 and "Self-test passed" in done.stdout, done.stderr


def test_inspect_prints_what_can_be_read_back(tmp_path, capsys):
    assert main(["inspect", "--example", "--series", "female", "--csv"]) == 0
    text = capsys.readouterr().out
    assert text.startswith("year,age,deaths,exposure\n1965,0,")
    (tmp_path / "data.csv").write_text(text)
    assert mg.read(tmp_path / "data.csv").digest == mg.example("female").digest
    assert main(["inspect", str(tmp_path / "data.csv"), "--exposure", "initial", "--csv"]) == 0
    _, _, deaths, exposure = np.array(capsys.readouterr().out.splitlines()[1].split(","), dtype=float)
    assert exposure == pytest.approx(mg.example("female").exposure[0, 0] - deaths / 2)
    assert main(["inspect", str(tmp_path / "data.csv")]) == 0
    assert "1965-2024" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run nowhere.txt --out a.json", "nowhere.txt"),
        ("run --out a.json", "Give either data files"),
        ("run --example --out a.docx", "end its name with .xlsx"),
        ("run --example --out missing/a.json", "no folder"),
        ("run --example --years 1900-1950 --out a.json", "The data cover years 1965-2024"),
        ("run --example --years 2000-2002 --analyses fit --out a.json", "too small"),
        ("run --example --analyses fanz --out a.json", "no analysis 'fanz'"),
        ("run --example --set annuity.interest --out a.json", "with a value"),
        ("inspect --example --series other", "no series 'other'"),
        ("options nothing", "no settings for 'nothing'"),
        ("runn", "no file or command 'runn'"),
    ],
)
def test_bad_input_is_one_message_and_status_2(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    assert main(arguments.split()) == 2
    error = capsys.readouterr().err
    assert message in error and error.count("\n") == 1 and not list(tmp_path.iterdir())


def test_an_analysis_that_fails_leaves_the_others_written(tmp_path, capsys):
    out = tmp_path / "a.json"
    assert (
        main(
            ["run", "--example", "--models", "M4", "--paths", "20", "--analyses", "fit,sensitivity", "--out", str(out)]
        )
        == 2
    )
    assert "Could not run sensitivity" in capsys.readouterr().err and table(out, "fit", "fit")[0][0] == "M4"


def test_results_never_overwrite_the_data(tmp_path, capsys):
    path = tmp_path / "data.xlsx"
    assert main(["template", str(path)]) == 0
    before = path.read_bytes()
    assert main(["run", str(path), "--out", str(path)]) == main(["template", str(path)]) == 2
    assert path.read_bytes() == before and "one of the data files" in capsys.readouterr().err


def test_options_are_listed_with_their_defaults(capsys):
    assert main(["options", "annuity"]) == 0
    assert "annuity.interest = 4%" in capsys.readouterr().out


def test_all_runs_whatever_suits_the_data(tmp_path, capsys):
    arguments = ["--models", "M5", "--years", "2005-2019", "--paths", "20", "--set", "capital.refits=20"]
    assert main(["run", "--example", *arguments, "--analyses", "all", "--out", str(tmp_path / "a.json")]) == 2
    assert "Could not run backtest and robustness." in capsys.readouterr().err
    assert table(tmp_path / "a.json", "capital", "capital")


def test_a_saved_project_takes_more_populations(tmp_path, shared, capsys):
    project, common = str(tmp_path / "study.mort"), ["--analyses", "data", "--out"]
    assert main(["run", str(shared / "data/hmd/LUX"), *common, project]) == 0
    assert main(["run", project, "--add", str(shared / "data/hmd/BEL"), *common, project]) == 0
    assert "Added: Belgium" in capsys.readouterr().out
    study = load_project(project).study
    assert len(study.dataset.populations) == 2 and study.data.population.startswith("Luxembourg")
