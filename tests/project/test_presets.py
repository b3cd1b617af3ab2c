import pytest

from mortgui.analyses import ANALYSES
from mortgui.engine.data import Dataset
from mortgui.project.presets import PRESETS, apply_preset
from mortgui.project.running import problems
from mortgui.study.study import Study
from tests.project.sample import sample_study


@pytest.mark.parametrize("preset", PRESETS.values(), ids=list(PRESETS))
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
