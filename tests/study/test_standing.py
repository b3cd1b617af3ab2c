import numpy as np
import pytest

import mortgui as mg
from mortgui.engine.data import Dataset
from mortgui.findings import IMPLAUSIBLE
from mortgui.options import Settings
from mortgui.project.keys import apply_changes
from mortgui.study.context import Context
from mortgui.study.standing import Standing
from mortgui.study.study import Study
from tests.simulated import data_from, truth, without_a_maximum


def context_of(data, models, *changes):
    return Context(Study(Dataset((data,)), apply_changes(Settings(), [("models.chosen", models), *changes])))


def flags(data, model, **window):
    return [each for each in mg.simulate(mg.fit(data, model, **window), 5, 10).warnings if each.kind == IMPLAUSIBLE]


def test_an_incredible_trend_is_flagged_and_a_usual_one_is_not():
    m = truth("M5")[0]
    assert not flags(data_from(m), "M5")
    for yearly, words in ((0.08, "lasting rise"), (-0.1, "far faster")):
        (flag,) = flags(data_from(m * np.exp(yearly * np.arange(-15, 15))), "M5")
        assert words in flag and flag.subject == "M5"


def test_a_trend_that_runs_away_at_one_age_is_flagged():
    m = truth("M1")[0]
    m[0] *= np.exp(-0.08 * np.arange(-15, 15))
    assert "at age 60 to change by -" in flags(data_from(m), "M1")[0]


@pytest.mark.parametrize(("code", "sex", "model"), [("ESP", "female", "M7"), ("BEL", "female", "M2")])
def test_absurd_outcomes_are_flagged_with_remedies_that_work(hmd, code, sex, model):
    context = context_of(hmd(code, sex), ["M1", model])
    standing = context.standing()
    (flagged,) = standing.flagged
    assert standing.leader == "M1" and flagged.startswith(model)
    (note,) = [note for note in context.notes if note.kind == IMPLAUSIBLE]
    assert note.subject == flagged and note.remedy.label.startswith("Fit ")
    for remedy in (note.remedy, note.remedy.otherwise):
        assert not context_of(hmd(code, sex), ["M1", model], *remedy.changes).standing().flagged


def test_a_history_that_does_not_help_is_not_offered(hmd):
    context = context_of(hmd("GBRTENW"), "M1, M6")
    assert context.standing().flagged == ("M6",)
    assert [note.remedy.label for note in context.notes] == ["Untick M6"]


def test_two_models_can_be_unticked_in_turn():
    settings = apply_changes(Settings(), [("models.chosen", "-M6"), ("models.chosen", "-M2")])
    assert Study(mg.example_all(), settings).models == ("M1", "M3B", "M5", "M7")


def test_the_flag_is_the_same_whatever_the_closure_age_and_paths(hmd):
    texts = set()
    for changes in ([], [("projection.closure_age", 90), ("projection.jump_off", "observed")]):
        context = context_of(hmd("USA"), "M6", ("projection.paths", 10), *changes)
        context.simulation("M6")
        texts |= {note.text for note in context.notes if note.kind == IMPLAUSIBLE}
    assert texts == set(flags(hmd("USA"), "M6"))


def test_a_fit_that_did_not_converge_is_flagged():
    assert context_of(without_a_maximum(), "M1, M5").standing().flagged == ("M1",)


@pytest.mark.parametrize(
    ("models", "flagged", "leader", "beside"),
    [
        ("M1", "", "M1", ""),
        ("M1 M5", "", "M1", " M5 gives 5."),
        ("M1 M5 M6 M7", "M1", "M5", " The other 2 models give 6 to 7. M1 is flagged as unreliable, and left out."),
        ("recommended M6 M7", "M6 M7", "recommended", " M6 and M7 are flagged as unreliable, and left out."),
        ("M6 M7", "M6 M7", "M6", " M7 gives 7. Every model is flagged as unreliable."),
        ("recommended M1", "recommended", "recommended", " M1 gives 1. This projection is flagged as unreliable."),
    ],
)
def test_headlines_lead_with_one_model_and_leave_the_flagged_out(models, flagged, leader, beside):
    standing = Standing(tuple(models.split()), tuple(flagged.split()))
    assert (standing.leader, standing.beside({"M1": 1, "M5": 5, "M6": 6, "M7": 7}, "d")) == (leader, beside)
