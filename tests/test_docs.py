"""The manual's commands and code run, and what it names exists."""

import re
import runpy
import shlex
from pathlib import Path

import pandas as pd
import pytest

import mortgui as mg
from mortgui.analyses import ANALYSES
from mortgui.cli import main
from mortgui.project.keys import GROUPS
from mortgui.study.context import Context
from mortgui.study.study import Study

ROOT = Path(__file__).parents[1]
PAGES = {path.relative_to(ROOT).as_posix(): path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))}
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text(page):
    return PAGES[page].read_text(encoding="utf-8")


def write_the_files_that_the_import_page_reads(folder):
    data = mg.example()
    deaths, exposure = (pd.DataFrame(each[:, :20], data.ages, data.years[:20]) for each in (data.deaths, data.exposure))
    deaths.to_csv(folder / "a.csv", index_label="Age")
    exposure.to_excel(folder / "b.xlsx", sheet_name="Table 2", startrow=3, startcol=1, index_label="Age")


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(text(page))])
def test_commands_and_code_run(page, tmp_path, monkeypatch, qapp):
    monkeypatch.chdir(tmp_path)
    write_the_files_that_the_import_page_reads(tmp_path)
    for language, body in BLOCK.findall(text(page)):
        # A text block installs or removes software, which a test must not do.
        assert language in ("console", "python", "text")
        if language == "console":
            for line in body.splitlines():
                program, *arguments = shlex.split(line)
                assert program == "mortgui" and main(arguments) == 0, line
        elif language == "python":
            (tmp_path / "block.py").write_text(body, encoding="utf-8")
            if analysis := runpy.run_path("block.py").get("ANALYSIS"):
                report = analysis.compute(Context(Study(mg.example_all())), analysis.options())
                assert all(0 < chance < 0.2 for chance in report.tables["chance"].column("Chance"))


@pytest.mark.parametrize("page", PAGES)
def test_links_and_option_names_exist(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.is_file(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    for group, name in re.findall(r"`([\w-]+)\.(\w+)[`=]", text(page)):
        if group in GROUPS and name not in ("py", "json", "m"):
            assert GROUPS[group].has(name), f"{group}.{name}"


def test_every_analysis_is_in_the_manual():
    assert re.findall(r"\(analyses/([\w-]+)\.md\)", text("docs/analyses.md")) == list(ANALYSES)
