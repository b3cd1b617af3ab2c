import datetime
from collections import Counter

import numpy as np
import pytest

from mortgui.engine.experience.exposure import tabulate
from mortgui.errors import InputError
from mortgui.options import Records
from mortgui.options.records import DATE


def spells(*rows):
    birth, start, end, died = zip(*rows, strict=True)
    dates = {"birth": birth, "start": start, "end": end}
    return Records("a", {name: np.array(each, DATE) for name, each in dates.items()} | {"died": np.array(died, float)})


def days_and_deaths(cells):
    return {
        (int(year), int(age)): (round(years * 365.25), int(deaths))
        for year, age, years, deaths in zip(cells.year, cells.age, cells.exposure, cells.deaths, strict=True)
    }


@pytest.mark.parametrize(
    ("spell", "end", "expected"),
    [
        (("1950-01-10", "2020-01-01", "2020-01-10", 1), "2020-12-31", {(2020, 69): (9, 0), (2020, 70): (1, 1)}),
        (("1950-06-01", "2020-03-03", "2020-03-03", 1), "2020-12-31", {(2020, 69): (1, 1)}),
        (("1950-06-01", "2020-12-01", "2021-01-01", 1), "2020-12-31", {(2020, 70): (31, 0)}),
        (("1952-02-29", "2020-02-01", "NaT", 0), "2020-02-29", {(2020, 67): (28, 0), (2020, 68): (1, 0)}),
        (("1952-02-29", "2021-02-01", "2021-03-01", 1), "2021-12-31", {(2021, 68): (28, 0), (2021, 69): (1, 1)}),
    ],
    ids=["death on a birthday", "on the day of entry", "a day after the end", "ends on 29 February", "leap birthday"],
)
def test_the_edges_of_a_spell(spell, end, expected):
    assert days_and_deaths(tabulate(spells(spell), "2020-01-01", end)) == expected


def test_agrees_with_counting_day_by_day():
    rng = np.random.default_rng(1)
    birth = np.datetime64("1947-12-25") + rng.integers(0, 80, 150)
    start = np.datetime64("2018-06-01") + rng.integers(0, 900, 150)
    end, died = start + rng.integers(0, 700, 150), rng.integers(0, 2, 150)
    first, last = datetime.date(2019, 2, 10), datetime.date(2021, 3, 1)
    days, deaths = Counter(), Counter()
    for born, entry, leaves, dies in zip(birth.tolist(), start.tolist(), end.tolist(), died, strict=True):
        for day in map(
            datetime.date.fromordinal, range(max(entry, first).toordinal(), min(leaves, last).toordinal() + 1)
        ):
            cell = day.year, day.year - born.year - ((day.month, day.day) < (born.month, born.day))
            days[cell] += 1
            deaths[cell] += dies and day == leaves
    cells = tabulate(spells(*zip(birth, start, end, died, strict=True)), first, last)
    assert days_and_deaths(cells) == {cell: (days[cell], deaths[cell]) for cell in days}


def test_grouped_counts_are_summed_within_the_study():
    columns = {"age": [70, 70, 70], "year": [2020, 2020, 2021], "exposure": [10, 5, 9], "deaths": [1, 2, 4]}
    cells = tabulate(Records("a", {name: np.array(each, float) for name, each in columns.items()}), end="2020-12-31")
    assert (cells.exposure.tolist(), cells.deaths.tolist(), cells.amount_deaths) == ([15], [3], None)


def test_a_study_with_nobody_at_risk_is_refused():
    with pytest.raises(InputError, match="Nobody in a was at risk"):
        tabulate(spells(("1950-01-01", "2020-01-01", "2020-05-01", 1)), "2021-01-01", "2021-12-31")
