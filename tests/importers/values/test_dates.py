import datetime

import pytest

from mortgui.importers.values.dates import is_date, is_never, written


@pytest.mark.parametrize(
    "cell",
    [
        "1960-03-14", "1960/3/14", "14/03/1960", "14.3.1960", "14-03-60", "14 March 1960", "March 14, 1960",
        "14th Mar 1960", "14MAR1960", "14-Mar-60", "14 mars 1960", "14. März 1960", "14 de marzo de 1960",
        "14 mrt 1960", "1960年3月14日", "1960-03-14T00:00:00Z", "14/03/1960 12:00 AM", "19600314", "14031960",
        21989.0, "21989", 21989.5, "Monday, 14 March 1960", "'14/03/1960",
    ],
)  # fmt: skip
def test_one_day_in_many_hands(cell):
    assert written(cell).date() == datetime.date(1960, 3, 14)


@pytest.mark.parametrize(
    "cell", ["31/02/1960", "600314", "14 Smarch 1960", "1,234.50", "1.234.567", "65", "3%", "jui 1960"]
)
def test_what_is_no_date(cell):
    assert not is_date(cell)


def test_the_order_is_proved_only_by_a_number_above_twelve():
    assert [written(each).proves for each in ("13/1/1960", "1/13/1960", "1/2/1960", "13/13/1960")] == [
        "day-first", "month-first", None, None,
    ]  # fmt: skip


def test_placeholders_for_no_date():
    assert all(map(is_never, ["31/12/9999", "9999-12-31", "00/00/0000", 0.0, "1899-12-30", 2958465.0]))
    assert not any(map(is_never, ["1999-12-31", "10/10/2000", 29990.0]))
