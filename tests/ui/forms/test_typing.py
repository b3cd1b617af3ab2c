"""Every kind of field, typed into key by key in English, German and French."""

import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

from mortgui.options import Number, Numbers, Weights, Whole
from mortgui.project.keys import GROUPS
from mortgui.ui.forms.form import OptionsForm
from mortgui.ui.forms.notation import as_typed, read_typed

LOCALES = ("en_GB", "de_DE", "fr_FR")
NO = "refused"
BOTH = (("M1", 0.5), ("M5", 1.5))

# The field, what is typed, and what it means in each of the locales.
CASES = [
    ("annuity.interest", "3,5", NO, 0.035, 0.035),
    ("annuity.interest", "3.5 %", 0.035, 0.035, 0.035),
    ("annuity.interest", "3.125", 0.03125, NO, NO),
    ("annuity.interest", "3x", NO, NO, NO),
    ("selection.exposure_scale", "1.000", 1, 1000, NO),
    ("selection.exposure_scale", "1,000", 1000, 1, 1),
    ("selection.exposure_scale", "1 000", 1000, 1000, 1000),
    ("selection.exposure_scale", "1.234,5", NO, 1234.5, NO),
    ("selection.exposure_scale", "1,234.5", 1234.5, NO, NO),
    ("selection.exposure_scale", "0,001", NO, 0.001, 0.001),
    ("selection.exposure_scale", "2,5e-3", NO, 0.0025, 0.0025),
    ("selection.exposure_scale", "1 5", NO, NO, NO),
    ("annuity.deferment", "2.5", NO, NO, NO),
    ("annuity.deferment", "2,5", NO, NO, NO),
    ("annuity.deferment", "1o", NO, NO, NO),
    ("annuity.deferment", "", NO, NO, NO),
    ("projection.paths", "20.000", NO, 20_000, NO),
    ("projection.paths", "20,000", 20_000, NO, NO),
    ("projection.paths", "20 000", 20_000, 20_000, 20_000),
    ("projection.seed", "99999999999", NO, NO, NO),
    ("projection.period_lookback", "1.000", NO, 1000, NO),
    ("projection.period_lookback", "All", None, None, None),
    ("projection.period_order", "1,1,0", (1, 1, 0), (1, 1, 0), (1, 1, 0)),
    ("projection.period_order", "1,5; 1; 0", NO, NO, NO),
    ("sensitivity.drifts", "-0,001", NO, (-0.001,), (-0.001,)),
    ("sensitivity.drifts", "0; -0,001", NO, (0, -0.001), (0, -0.001)),
    ("sensitivity.drifts", "0, -0.001", (0, -0.001), (0, -0.001), (0, -0.001)),
    ("sensitivity.volatilities", "1,5", NO, (1.5,), (1.5,)),
    ("sensitivity.volatilities", "1,2,3", (1, 2, 3), NO, NO),
    ("sensitivity.volatilities", "1 000", NO, NO, NO),
    ("annuity.weights", "M1=0,5; M5=1,5", NO, BOTH, BOTH),
    ("annuity.weights", "M1 = 0.5, M5 = 1.5", BOTH, BOTH, BOTH),
    ("selection.exclude_years", "2001-2002, 2020", (2001, 2002, 2020), (2001, 2002, 2020), (2001, 2002, 2020)),
    ("selection.exclude_years", "2020,2021", (2020, 2021), (2020, 2021), (2020, 2021)),
    ("selection.exclude_years", "2.000", NO, (2000,), NO),
    ("selection.exclude_years", "1,990", NO, NO, NO),
    ("selection.exclude_years", "1 990", NO, NO, NO),
    ("sensitivity.at_ages", "65,5", (5, 65), NO, NO),
    ("sensitivity.at_ages", "65 100", (65, 100), (65, 100), (65, 100)),
    ("selection.pandemic_years", "2020 - 2021", (2020, 2021), (2020, 2021), (2020, 2021)),
    ("selection.pandemic_years", "2,020", NO, NO, NO),
    ("annuity.date", "05.04.2025", NO, "2025-04-05", "2025-04-05"),
    ("annuity.date", "31/12/2025", "2025-12-31", "2025-12-31", "2025-12-31"),
    ("report.title", "1.000,5 lives", "1.000,5 lives", "1.000,5 lives", "1.000,5 lives"),
]


@pytest.fixture(params=LOCALES)
def locale(request):
    usual = QLocale()
    QLocale.setDefault(QLocale(request.param))
    yield request.param
    QLocale.setDefault(usual)


def outcome(user, field, typed):
    line, (group, name) = field.findChild(QLineEdit), field.key.split(".")
    line.selectAll()
    QTest.keyClick(line, Qt.Key.Key_Delete)
    QTest.keyClicks(line, typed)
    assert line.text() == typed
    QTest.keyClick(line, Qt.Key.Key_Return)
    if field.rejected:
        assert line.text() == typed
        return NO
    return getattr(user.project.study.settings.of(GROUPS[group]), name)


def test_a_field_takes_the_locales_numbers_or_refuses(locale, open_study):
    user, forms = open_study(run=False), {}
    for key, typed, *meanings in CASES:
        group, name = key.split(".")
        if group not in forms:
            forms[group] = OptionsForm(user.window.services, GROUPS[group])
            forms[group].setParent(user.window)
        assert outcome(user, forms[group].fields[name], typed) == meanings[LOCALES.index(locale)], (key, typed)
    ages = user.field("selection.ages")
    assert [outcome(user, ages, typed) for typed in ("6.5", "6,5", "65")] == [NO, NO, (65, 89)]


def test_what_a_field_shows_is_read_back_unchanged(locale):
    weights = GROUPS["annuity"].named("weights").kind
    assert isinstance(weights, Weights)
    for number in (0.0, 1.025, 1000.0, 1234.5, 1e-7, 0.001):
        for kind, value in (
            (Number(0, 1e6), number),
            (Number(0, 1e6, percent=True), number),
            (Numbers(-1e6, 1e6), (number, 100.0, -number)),
            (Numbers(-1e6, 1e6, percent=True), (number, 0.5)),
            (weights, (("M1", number), ("M5", 2.0))),
            (Whole(0, 10**6), int(number)),
        ):
            assert kind.parse(read_typed(kind, as_typed(kind, value))) == value


def test_the_arrows_step_from_what_was_typed_and_stop_at_the_bounds(open_study):
    user = open_study("fans", run=False)
    spin = user.field("projection.horizon").editor.spin
    user.type("projection.horizon", "148", enter=False)
    for expected in ("149", "150", "150"):
        QTest.keyClick(spin, Qt.Key.Key_Up)
        assert spin.text() == expected
    assert user.project.study.settings.of(GROUPS["projection"]).horizon == 150
