import pytest

from mortgui.errors import InputError, InputWarning
from mortgui.options import Choice, Flag, Number, Numbers, Order, Settings, Several, Span, Weights, Whole, Wholes
from mortgui.project.keys import GROUPS, apply_changes
from mortgui.study.catalogue import MODEL_CHOICE, ModelsOptions


@pytest.mark.parametrize(
    ("kind", "typed", "value"),
    [
        (Whole(0, 10**6), "10,000", 10_000),
        (Whole(1, 130, blank="life"), "Life", None),
        (Number(-1, 1, percent=True), "3.3 %", 0.033),
        (Number(-1, 1, percent=True), "-0.005", -0.005),
        (Numbers(-1, 1), "0, -1e-3", (0, -0.001)),
        (Flag(), "No", False),
        (Span(0, 130), "60 to 89", (60, 89)),
        (Span(0, 130), range(60, 90), (60, 89)),
        (Wholes(1, 9999), "2020, 1914 - 1916", (1914, 1915, 1916, 2020)),
        (Wholes(1, 9999), 2020, (2020,)),
        (Order(), "ARIMA(1, 1, 0)", (1, 1, 0)),
        (Choice({"none": "None", "line": "Line"}, blank="default"), "none", "none"),
        (Several(MODEL_CHOICE.choices, MODEL_CHOICE.aliases), "m7, M2,apci", ("M2B", "M7", "APCI")),
        (Weights(MODEL_CHOICE), "M1 = 1, M3: 0.5", (("M1", 1), ("M3B", 0.5))),
    ],
)
def test_typed_values_are_read_and_written_back(kind, typed, value):
    assert kind.parse(typed) == value
    assert kind.parse(kind.text(value)) == value


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("annuity.interest", "3", r"Interest: give a number from -10% to 50%, not 3 \(write 3% or 0.03"),
        ("annuity.interest", "nan", "not a number"),
        ("projection.paths", "2.5", "whole number"),
        ("selection.ages", "89-60", "runs backwards"),
        ("models.chosen", "M11", "'M11' is not known; choose from .*M1"),
        ("annuity.rate", "0.03", "no option 'rate'; choose from date, age"),
        ("anuity.age", "60", "no settings for 'anuity'"),
        ("paths", "60", "group.option"),
    ],
)
def test_bad_settings_are_explained(key, value, message):
    with pytest.raises(InputError, match=message):
        apply_changes(Settings(), [(key, value)])


@pytest.mark.parametrize("group", GROUPS.values())
def test_every_default_is_valid_and_survives_being_typed(group):
    for declared in group.declared():
        assert declared.kind.parse(declared.kind.text(declared.default)) == declared.default
        assert declared.label and declared.help.endswith(".")


def test_settings_equal_to_the_defaults_are_the_defaults():
    assert (
        apply_changes(Settings(), [("m8b.xc", 110), ("M8.xc", "")])
        == Settings().including(ModelsOptions())
        == Settings()
    )


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        ("sensitivity.drifts", "-0,001"),
        ("sensitivity.drifts", "0, -0,5"),
        ("sensitivity.volatilities", "1,05"),
        ("sensitivity.volatilities", "1,5; 2"),
        ("annuity.interest", "3,5%"),
        ("annuity.weights", "M1=0,5"),
        ("projection.paths", "10.000"),
        ("selection.exclude_years", "2,020"),
        ("selection.years", "1 961"),
    ],
)
def test_a_script_cannot_have_a_local_number_misread(key, typed):
    with pytest.raises(InputError):
        apply_changes(Settings(), [(key, typed)])


def test_a_list_that_might_be_one_number_stays_a_list_and_says_so(recwarn):
    for typed in ("1, 5", "1.0,5", "1,5.0", "1,2,3", "0,-0.001"):
        Numbers(-9, 9).parse(typed)
    assert not recwarn
    with pytest.warns(InputWarning, match="read as two numbers; write 1.5"):
        assert Numbers(-9, 9).parse("1,5") == (1, 5)
