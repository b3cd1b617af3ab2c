"""A flag follows its model into every view, and headlines lead with one model."""

import numpy as np
import pytest

import mortgui as mg
from mortgui.analyses.models import cohort_orders
from mortgui.findings import IMPLAUSIBLE
from tests.simulated import simulated

VIEWS = "fit parameters residuals gof backtest robustness innovations populations plausibility fans survivor"
VIEWS += " life-expectancy tables pandemic sensitivity"
QUICK = {"projection.paths": 50, "backtest.paths": 100, "backtest.window": 47, "gof.rolling": "no"}
QUICK |= {"robustness.window": 49, "life-expectancy.years_ahead": 2}


@pytest.mark.parametrize("view", VIEWS.split())
def test_the_flag_follows_the_model_into_every_view(view, hmd):
    report = mg.analyse(view, hmd("USA"), ["M6"] if view == "innovations" else ["M5", "M6"], settings=QUICK)
    flags = [note for note in report.warnings if (note.kind, note.subject) == (IMPLAUSIBLE, "M6")]
    assert len(flags) == 1 and "M5" not in report.subjects_of(IMPLAUSIBLE)
    assert view == "innovations" or flags[0].remedy
    if view not in ("parameters", "innovations", "backtest", "gof"):
        assert "flagged as unreliable" in report.summary


def test_life_expectancy_leads_with_the_recommended_forecast_and_leaves_the_flagged_out(hmd):
    report = mg.analyse("life-expectancy", hmd("USA"), ["M1", "M6", "recommended"], paths=200, years_ahead=1)
    medians = dict(zip(*map(report.tables["cohort"].column, ("Model", "Median")), strict=True))
    assert report.figures[0].value == medians["recommended"]
    assert f"M1 gives {medians['M1']:.1f}." in report.summary and f"{medians['M6']:.1f}" not in report.summary


@pytest.mark.parametrize(("shift", "shown", "warned"), [(0, False, False), (3, True, False), (-3, True, True)])
def test_a_second_opinion_on_arima_orders_shows_when_it_differs(monkeypatch, shift, shown, warned):
    monkeypatch.setattr(cohort_orders, "_HIGHEST", 1)
    monkeypatch.setattr(cohort_orders, "peer_bic", lambda _, ours: np.float64(ours.bic + shift))
    report = mg.analyse("parameters", simulated("M7"), ["M7"], arima_table=True)
    assert ("M7-arima-check" in report.tables, bool(report.subjects_of("arima"))) == (shown, warned)
