from datetime import date

import pytest

import mortgui as mg
from mortgui.analyses import ANALYSES
from mortgui.analyses.valuation.annuity_terms import valuation_date
from mortgui.cli import main
from mortgui.engine.data import Dataset
from mortgui.project.presets import PAPERS, PRESETS, apply_preset, new_project
from mortgui.project.running import problems
from mortgui.study.context import Context
from mortgui.study.study import Study
from tests.project.sample import sample_study


@pytest.mark.parametrize("preset", PAPERS.values(), ids=list(PAPERS))
def test_each_preset_can_run_unclipped_on_england_and_wales(preset, hmd):
    study, caveats = apply_preset(preset, Study(Dataset((hmd("GBRTENW"), hmd("GBRTENW", "female")))))
    assert (study.ages, study.years, caveats) == (preset.ages, preset.years, [])
    assert set(preset.analyses) <= set(ANALYSES)
    assert problems(study, preset.analyses) == {}


def test_a_preset_is_clipped_to_the_data_and_says_so():
    study, caveats = apply_preset(PRESETS["density"], sample_study())
    assert (study.ages, study.years) == ((60, 74), (2000, 2019))
    assert caveats == [
        "These data cover ages 60-74, so the study uses 60-74, not the paper's 60-89.",
        "These data cover years 2000-2019, so the study uses 2000-2019, not the paper's 1961-2004.",
    ]


def test_a_preset_keeps_the_subject_and_drops_other_settings():
    study, _ = apply_preset(PRESETS["gof"], sample_study())
    assert (study.data.series, study.selection.exclude_years) == ("female", (2003,))
    assert {group.GROUP for group in study.settings.groups} == {"selection", "models", "report"}


@pytest.mark.parametrize(("code", "sex"), [("USA", "male"), ("GBRTENW", "female"), ("ITA", "male")])
def test_the_standard_study_is_sound_through_the_pandemic(hmd, code, sex):
    study, _ = apply_preset(PRESETS["standard"], Study(Dataset((hmd(code, sex),))), [("projection.paths", 10)])
    context = Context(study)
    standing = context.standing()
    assert (standing.leader, standing.flagged, len(standing.models)) == ("recommended", (), 5)
    fitted = {model: 2020 in (fit := context.fit(model)).years[fit.cells.years_used] for model in study.models}
    assert [model for model in fitted if fitted[model]] == ["recommended"]
    lives = [context.simulation(model).central.life_expectancy(65)[0] for model in study.models]
    assert max(lives) - min(lives) < 2.5


def test_the_window_values_recent_real_data_at_the_latest_year_end(hmd):
    def valued_at(data, today):
        return valuation_date(new_project(Study(Dataset((data,))), today).study)

    assert valued_at(hmd("GBRTENW"), date(2026, 3, 1)) == "2025-12-31"
    assert valued_at(hmd("GBRTENW"), date(2060, 3, 1)) == "2020-12-31"
    assert valued_at(mg.example(), date(2030, 3, 1)) == "2024-12-31"


def test_a_scripts_own_settings_override_a_preset():
    changes = [("selection.series", "female"), ("selection.years", "1990-2019"), ("gof.window", 15)]
    study, caveats = apply_preset(PRESETS["gof"], Study(mg.example_all()), changes)
    assert (study.data.series, study.ages, study.years, caveats) == ("female", (64, 89), (1990, 2019), [])


def test_python_takes_a_preset_and_reports_how_the_data_cut_it():
    report = mg.analyse("fit", mg.example(), preset="residuals", ages=(60, 89))
    assert report.tables["fit"].column("Model") == ["M1", "M5", "M9", "M10"]
    assert "60-89, 1965-2009" in report.subject and "not the paper's 1960-2009" in report.warnings[0].text


def test_the_command_line_takes_a_preset(tmp_path, capsys):
    common = ["run", "--example", "--paths", "50", "--analyses", "annuity", "--out", str(tmp_path / "a.json")]
    assert main([*common, "--preset", "standard", "--models", "recommended,M5"]) == 0
    assert "life annuity" in capsys.readouterr().out
    assert main([*common, "--preset", "best"]) != 0
    assert "choose standard, density" in capsys.readouterr().err
