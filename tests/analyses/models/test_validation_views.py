from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import mortgui as mg
from mortgui.errors import Cancelled
from mortgui.options import Settings
from mortgui.progress import Progress
from mortgui.project.keys import apply_changes
from mortgui.project.running import run_analysis
from mortgui.study import context
from mortgui.study.cache import Cache
from mortgui.study.study import Study
from tests.simulated import AGES, data_from, simulated, truth

DATA = simulated("M7", 34)


def study_of(data, **changes):
    settings = apply_changes(Settings(), [(key.replace("__", "."), value) for key, value in changes.items()])
    return Study(mg.Dataset((data,)), settings)


def test_tests_reject_a_true_model_at_about_their_level():
    found = []
    for seed in range(40):
        tables = mg.analyse("gof", simulated("M5", 45, 2e6, seed), ["M5"], level=0.05).tables
        found += [
            tables[key].to_frame().assign(kind=key) for key in ("in-sample", "mortality", "states", "cross", "annuity")
        ]
    found = pd.concat(found).query("Series != 'h (joint)'")
    for column in ("p: mean", "p: adjusted variance", "p: normality", "p: correlation"):
        assert (found[column].dropna() < 0.05).mean() < 0.11, column
    assert (found["p: adjusted variance"].dropna() < 0.05).mean() > 0.02
    assert found["Correlated years"].mean() == pytest.approx(0.05, abs=0.025)
    # Each year's two indices make adjacent ages correlate at about -2/25, which the paper's test takes to be 0.
    assert found["Correlated ages"].mean() == pytest.approx(0.09, abs=0.025)
    ratios = (found["Variance"] / found["Expected variance"]).groupby(found["kind"]).mean().dropna()
    assert ratios.tolist() == pytest.approx([1] * 4, abs=0.12)


def test_a_wrong_model_is_caught():
    report = mg.analyse("gof", simulated("M7", 45, 2e6), ["M1", "M5", "M7"])
    tables = {key: table.to_frame().set_index("Model") for key, table in report.tables.items()}
    for key in ("in-sample", "mortality"):
        assert (tables[key]["p: adjusted variance"] < 0.01).tolist() == [True, True, False]
    assert tables["failures"].loc["M7", "Rank"] == 1 and report.summary.startswith("M7 fails the smallest share")
    assert (0, 9) in report.tables["mortality"].flagged


def test_too_few_years_leave_the_in_sample_tests():
    report = mg.analyse("gof", simulated("M5", 22), ["M5", "M4"])
    assert list(report.tables) == ["in-sample"] and any("need 25 years" in note.text for note in report.warnings)


def test_backtest_intervals_cover_a_true_model_and_not_a_broken_trend():
    def coverage(m, seed):
        report = mg.analyse("backtest", data_from(m, 1e9, seed), ["M5"], ages=(60, 66), paths=300, window=15)
        return report.tables["league"].column("Coverage")

    uncertain, certain = np.mean([coverage(truth("M5", 27, seed)[0], seed) for seed in range(50)], axis=0)
    assert uncertain == pytest.approx(0.9, abs=0.04) and 0.7 < certain < uncertain - 0.04
    broken = truth("M5", 27)[0] * np.exp(-0.08 * np.maximum(np.arange(27) - 19, 0))
    assert coverage(broken, 0)[0] < 0.5


@pytest.mark.parametrize("metric", ["q", "annuity"])
def test_nothing_after_the_stepping_off_year_reaches_its_forecast(metric):
    later = DATA.years > 1984
    altered = replace(
        DATA,
        deaths=np.where(later, DATA.deaths * 1.7, DATA.deaths),
        exposure=np.where(later, DATA.exposure * 0.6, DATA.exposure),
    )
    options = {
        "metric": metric,
        "paths": 100,
        "start": 1984,
        "jump_off": "observed",
        "estimate_xc": metric == "q",
        "window": 23,
    }
    one, other = (mg.analyse("backtest", each, ["M2", "M4", "M8"], **options) for each in (DATA, altered))
    for first, second in zip(one.sections[2].items[1:], other.sections[2].items[1:], strict=True):
        assert "from 1984" in first.title
        assert all(np.array_equal(a.y, b.y) for a, b in zip(first.layers[:2], second.layers[:2], strict=True))
        assert not np.allclose(first.layers[2].y, second.layers[2].y)
    contracting = [each.sections[1].items[1].layers[1] for each in (one, other)]
    assert (contracting[0].y == contracting[1].y).all(axis=0).tolist() == (contracting[0].x <= 1984).tolist()


def test_backtest_figures_are_those_of_a_direct_simulation():
    report = mg.analyse("backtest", DATA, ["M7"], paths=100_000, at_ages=[70], start=1981, horizon=5)
    simulation = mg.simulate(mg.fit(DATA, "M7", years=(1962, 1981)), 12, 100_000, parameter_uncertainty=True)
    q, outcomes = simulation.q(70), DATA.q[10, 22:]
    low, median, high = np.percentile(q, [5, 50, 95], axis=0)
    assert report.tables["expanding"].rows[1][3:] == (
        sum(outcomes < low),
        sum(outcomes < median),
        sum(outcomes > high),
        12,
    )
    assert report.tables["density"].rows[1][3:7] == pytest.approx(
        (low[-1], median[-1], high[-1], outcomes[-1]), rel=5e-3
    )
    # The two are independent samples: this is four standard errors of their difference.
    assert report.tables["density"].rows[1][7] == pytest.approx(np.mean(q[:, -1] <= outcomes[-1]), abs=0.006)
    rolling = report.sections[3].items[1].layers[1]
    assert rolling.y[1, list(rolling.x).index(1986)] == pytest.approx(median[4], rel=1e-3)


@pytest.mark.parametrize("name", ["gof", "backtest", "robustness"])
def test_a_window_that_fails_is_listed_and_the_rest_finish(name):
    deaths = DATA.deaths.copy()
    deaths[12, :21] = np.nan
    report = mg.analyse(name, replace(DATA, deaths=deaths), ["M1"], paths=100)
    assert report.tables["trouble"].rows[0][:3] == ("M1", "1979-1980", "left out")  # and 1981 has one cell at that age
    assert any("failed and are left out: M1 (3 windows)" in note.text for note in report.warnings)


def test_studies_share_their_fits(monkeypatch):
    fitted, fit_model = [], context.fit_model
    monkeypatch.setattr(context, "fit_model", lambda *given: fitted.append(given[1:3]) or fit_model(*given))
    study, cache = study_of(DATA, models__chosen="M3A,M3B", projection__paths=50, backtest__paths=100), Cache()
    for name in ("fit", "gof", "backtest", "robustness", "fans"):
        run_analysis(study, name, cache)
    assert len(fitted) == len(set(fitted)) == 1 + 15 + 1


@pytest.mark.parametrize(
    "name", ["gof", "backtest", "robustness", "populations", "capital", "portfolio", "life-expectancy"]
)
def test_progress_runs_forward_and_cancel_stops_the_job(name):
    study = study_of(DATA, models__chosen="M1,M7", projection__paths=50, backtest__paths=100, capital__refits=20)
    seen = []
    run_analysis(study, name, progress=Progress(lambda fraction, stage: seen.append(fraction)))
    assert len(seen) > 3 and 0 <= seen[0] < seen[-1] <= 1
    assert max(before - after for before, after in pairwise(seen)) < 1e-9

    def cancel(fraction, stage):
        if fraction > 0.3:
            raise Cancelled

    with pytest.raises(Cancelled):
        run_analysis(study, name, progress=Progress(cancel))


def test_the_three_fans_coincide_where_the_effects_are_observed():
    data = data_from(truth("M5", 40)[0] * np.exp(-0.02 * np.maximum(np.arange(40) - 16, 0)), 1e9)
    report = mg.analyse("robustness", data, ["M5"], paths=20_000, horizon=25)
    row = report.tables["robustness"].to_frame().iloc[0]
    assert row["Gap"] < 0.005 and row["Effect of the period"] > 0.1
    short = mg.simulate(mg.fit(data, "M5", years=(1976, 1999), min_cohort_cells=5), 25, 20_000).q(65)
    assert report.charts[0].layers[1].y == pytest.approx(np.percentile(short, [5, 50, 95], axis=0))


def test_sensitivity_moves_the_fans_as_the_algebra_says():
    def logits(**changes):
        report = mg.analyse("sensitivity", DATA, ["M7"], paths=4000, at_ages=[60], **{"improvement": 0} | changes)
        return [np.log(layer.y / (1 - layer.y)) for layer in report.charts[0].layers[:2]]

    ahead = np.arange(1, 51)
    before, after = logits(drifts=[0, -0.001])
    assert after - before == pytest.approx(np.tile(0.012 * ahead, (3, 1)), abs=1e-5)
    before, after = logits(improvement=0.01)
    assert after[1] - before[1] == pytest.approx(np.log(0.99) * ahead, abs=1e-5)
    before, after = logits(cohort_level=0.25)
    assert after[1, -1] - before[1, -1] == pytest.approx(0.25, abs=1e-3)
    before, after = logits(volatilities=[2])
    assert np.ptp(after[:, -1]) / np.ptp(before[:, -1]) == pytest.approx(2, abs=0.05)
    report = mg.analyse(
        "sensitivity", DATA, ["M5", "M7"], paths=500, age=60, cohort_volatility=10, cohort_persistence=0.2
    )
    table = report.tables["sensitivity"].to_frame().set_index(["Model", "Change"])
    assert table.loc["M5"].index.tolist() == ["As estimated", "Extra improvement"] and len(table.loc["M7"]) == 5
    assert table.loc[("M7", "Cohort volatility factor"), "S.d."] > 2 * table.loc[("M7", "As estimated"), "S.d."]


def test_plausibility_raises_each_flag_when_it_should():
    x, t = (AGES - 72)[:, None], np.arange(40)
    shocks = np.random.default_rng(0).normal(0, 0.02, 40).cumsum()

    def flagged(log_m, model="M1"):
        report = mg.analyse("plausibility", data_from(np.exp(log_m), 1e8), [model], paths=1000)
        return {column for _, column in report.tables["plausibility"].flagged}

    gompertz = -3 + 0.1 * x
    assert flagged(gompertz - 0.02 * t + shocks) == set()
    assert 1 in flagged(gompertz + (1 + 0.3 * (x == 0)) * (shocks - 0.02 * t))
    assert flagged(gompertz + 0.25 * np.maximum(t - 37, 0) - 0.01 * t, "M5") == {2}
    assert 3 in flagged(gompertz - 0.02 * t * (1 - 0.05 * x) + (1 + 0.05 * x) * np.diff(shocks, prepend=0))


def test_the_scorecard_draws_on_current_studies_only():
    shared = {"models": ["M1", "M7"], "paths": 100}
    gof, stale = (
        mg.analyse("gof", DATA, level=0.05, **shared),
        mg.analyse("robustness", DATA, years=(1962, 1993), **shared),
    )
    with pytest.raises(mg.InputError, match=r"Robustness report was run with other settings \(Years\)"):
        mg.analyse("plausibility", DATA, using=[gof, stale], **shared)
    card = mg.analyse("plausibility", DATA, using=[gof], **shared).tables["scorecard"].to_frame()
    assert card["Tests failed"].tolist() == gof.tables["failures"].column("Failed") and "Robustness gap" not in card
    assert card["Mean rank"].tolist() == pytest.approx(card.iloc[:, 1:4].rank(method="min").mean(axis=1).tolist())


def test_populations_list_their_failures_and_finish():
    sound = [replace(simulated("M7", 34, 2e6, seed), population=f"No. {seed}") for seed in range(20)]
    short = mg.MortalityData(AGES, DATA.years[:2], DATA.deaths[:, :2], DATA.exposure[:, :2], "Short", "male")
    report = mg.analyse("populations", [sound[0], short, *sound[1:]], ["M5", "M7"])
    errors, fit = report.tables["errors"].to_frame(), mg.fit(sound[0], "M7")
    relative = (fit.m / sound[0].m - 1)[fit.cells.used]
    expected = [relative.mean(), np.abs(relative).mean(), np.sqrt(np.mean(relative**2))]
    assert errors.iloc[1, -3:].tolist() == pytest.approx(expected)
    assert [row[:4] for row in report.tables["trouble"].rows] == [
        ("Short", "male", m, "left out") for m in ("M5", "M7")
    ]
    wrong, right = (row for _, row in report.tables["overall"].to_frame().iterrows())
    assert (wrong["Rank"], right["Rank"], wrong["Pass all tests"]) == (2, 1, 0) and right["Pass all tests"] >= 0.8
    assert right["Persistent by age"] <= 0.1 and right["Persistent by year"] <= 0.1


def test_a_smooth_pattern_left_in_the_residuals_shows_as_persistence():
    ripples = np.exp(0.05 * np.sin(AGES[:, None] / 3) * np.sin(np.arange(34) / 4))
    overall = mg.analyse("populations", data_from(truth("M5", 34)[0] * ripples, 2e6), ["M5"]).tables["overall"]
    assert overall.column("Persistent by age") == overall.column("Persistent by year") == [1]


@pytest.mark.parametrize(
    "options", [{"period_order": "0,2,1"}, {"period_order": "1,0,0"}, {"exclude_years": "1991-1993"}]
)
def test_extra_improvement_runs_from_today_whatever_the_process(options):
    layers = mg.analyse("sensitivity", DATA, ["M3"], paths=50, at_ages=[70], **options).charts[0].layers
    before, after = (-np.log1p(-layer.y[1]) for layer in layers[:2])
    assert after / before == pytest.approx(0.99 ** np.arange(1, 51), rel=1e-4)


def test_the_short_look_back_covers_the_short_fits_years_when_the_last_are_excluded():
    options = {"paths": 20_000, "horizon": 10, "min_cohort_cells": 1, "exclude_years": "1990-1993"}
    assert mg.analyse("robustness", DATA, ["M5"], **options).tables["robustness"].column("Gap")[0] < 0.003


def test_an_excluded_cohort_cannot_reach_the_tests():
    spoilt = replace(DATA, deaths=np.where(DATA.years - AGES[:, None] == 1915, 3 * DATA.deaths, DATA.deaths))
    one, other = (mg.analyse("gof", data, ["M5"], exclude_cohorts=[1915]).tables for data in (DATA, spoilt))
    assert one == other
