"""Runs the reference tests and writes what they compared to docs/validation.md. It needs MORTGUI_SHARED."""

import os
import sys
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[1]

INTRODUCTION = """# Validation record

`python tools/make_validation_page.py` writes this page from the tests in `tests/reference`, and only if they all
pass. It lists {count} checks, most on Human Mortality Database data (Max Planck Institute for Demographic
Research, University of California, Berkeley, and INED; mortality.org).

The sources are R 4.2 packages (StMoMo 0.4.1.9000, forecast 8.20, ghyp 1.6.5, mvnormtest, asbio, MortalitySmooth,
gnm, systemfit, survival, Epi, mgcv), the papers, figures published by the Society of Actuaries and the Dutch actuarial
association, and separate implementations that share no code with MortGUI.

No other software was at hand to check these, which the remaining tests compare with statsmodels, SciPy, closed
forms or data simulated from known parameters: APCI and custom models, M4's forecasts, the bootstrap, ARIMA period
indices, closure, the pandemic treatments, one-year capital, whole schemes, forwards as hedges, and the AG2022 closure.

## The recommended forecast

Out of sample, against M1; lower is better. [Its page](recommended.md#track-record) describes the test.

{skill}

## Beside the papers

The papers used other editions of the data, so these figures are approached and not matched.
"""

PAPERS = {
    "density": (
        "Cairns et al. (2008), Table 5: annuity at 65 for 25 years at 4%",
        "The paper used the LifeMetrics edition of the data, and left out the 1886 "
        "cohort. M7 differs most; StMoMo on our data agrees with ours (see Projections below).",
    ),
    "gof": (
        "Dowd et al. (2010), goodness of fit, Tables 1, 2, 7 and 14",
        "Residuals of single cells depend on the edition of the exposures; those of the period indices, which "
        "average over ages, agree closely. No cohort is dropped here, as in the paper's 702 residuals.",
    ),
    "backtest": (
        "Dowd et al. (2010), backtesting, Figure 11: q at 65 in 2008, from 1980",
        "A p-value in the tail is sensitive to small differences in the fitted drift and in the outcome.",
    ),
    "populations": (
        "O'Hare and Li (2017), Table 3: males aged 20-89, 1960-2009",
        "M1 and M5 are close; HMD has revised its data since. Our M9 and M10 fit better than the paper's; they reach "
        "the maxima that StMoMo finds on the reference data.",
    ),
    "tails": (
        "Ahmadi and Gaillardetz, Table 1",
        "The data have been revised since. The paper's best fits lie where the likelihood is unbounded, so its "
        "Tables 5 and 10 are not reproduced: see [Heavy tails](analyses/innovations.md).",
    ),
}


class Recorder:
    def __init__(self) -> None:
        self.records: dict[str, list[tuple]] = {"check": [], "paper": []}
        self.skipped = False

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self.skipped |= report.skipped
        if report.when == "call":
            for kind, record in report.user_properties:
                self.records[kind].append(record)


def table(headings: list[str], rows: list[list[str]]) -> list[str]:
    return ["", *("| " + " | ".join(row) + " |" for row in (headings, ["---"] * len(headings), *rows))]


def page(checks: list[tuple], beside_papers: list[tuple], skill: str) -> str:
    lines = [INTRODUCTION.format(count=len(checks), skill=skill).rstrip()]
    for key, (title, reason) in PAPERS.items():
        rows = [
            [what, f"{theirs:g}", f"{ours:.{max(_decimals(theirs), 3)}f}"]
            for k, what, theirs, ours in beside_papers
            if k == key
        ]
        lines += ["", f"### {title}", "", reason, *table(["Figure", "Paper", "MortGUI"], rows)]
    lines += ["", "## Checks"]
    order = list(dict.fromkeys(check[0] for check in checks))
    for topic, group in groupby(sorted(checks, key=lambda check: order.index(check[0])), lambda check: check[0]):
        rows = [
            [
                what,
                source,
                f"{expected:.10g}",
                f"{obtained:.{_decimals(expected) + 1}f}".rstrip("0").rstrip("."),
                tolerance,
            ]
            for _, what, source, expected, obtained, tolerance in group
        ]
        lines += ["", f"### {topic}", *table(["Check", "Source", "Expected", "Obtained", "Tolerance"], rows)]
    return "\n".join(lines) + "\n"


def _decimals(value: float) -> int:
    """Those of the figure that it is compared with, as printed."""
    return len(np.format_float_positional(value, 10, fractional=False, trim="-").partition(".")[2])


if __name__ == "__main__":
    recorder = Recorder()
    if pytest.main(["-q", str(ROOT / "tests" / "reference")], plugins=[recorder]) or recorder.skipped:
        sys.exit("The page was not written, because reference tests failed or were skipped.")
    sys.path.insert(0, str(ROOT))
    from benchmarks.skill import record

    skill = record(Path(os.environ["MORTGUI_SHARED"]) / "data")
    text = page(recorder.records["check"], recorder.records["paper"], skill)
    (ROOT / "docs" / "validation.md").write_text(text, encoding="utf-8", newline="\n")
