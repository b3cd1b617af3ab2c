"""Against a population in which everything is known: a Gompertz force, and cohorts of very different sizes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.importers.cases import doubted, read

AGES, YEARS = range(55, 76), range(2015, 2021)
_STEPS = (np.arange(120) + 0.5) / 120
_BORN = np.arange(1930, 1970)[:, None, None] + _STEPS[:, None]
_AGE_AT = {
    "last": lambda born, now: np.floor(now - born),
    "nearest": lambda born, now: np.floor(now - born + 0.5),
    "next": lambda born, now: np.floor(now - born) + 1,
    "reached": lambda born, now: np.floor(now) - np.floor(born),
    "start-of-year": lambda born, now: np.floor(now) - np.floor(born) - 1,
}


def force(age):
    return 0.012 * np.exp(0.1 * (age - 65))


def counted(definition, year, what):
    """By age: deaths, years lived, or lives at the given fraction of the year."""
    now = year + (_STEPS + 1e-4 if isinstance(what, str) else np.array([what]))
    alive = np.where(np.floor(_BORN) % 5 == 1, 40_000, 30_000) * np.exp(-10 * force(now - _BORN))
    weights = alive * (force(now - _BORN) if what == "deaths" else 1) / (120 * len(now))
    return np.bincount(_AGE_AT[definition](_BORN, now).astype(int).ravel(), weights.ravel())[AGES.start : AGES.stop]


def table(top, definition, what, years=YEARS):
    values = np.column_stack([counted(definition, year, what) for year in years])
    rows = (";".join(map(str, (age, *row))) for age, row in zip(AGES, values.tolist(), strict=True))
    return "\n".join([f"{top};{';'.join(map(str, years))}", *rows])


START, END = 0.0, 0.9999


@pytest.mark.parametrize(
    ("deaths", "exposure", "named"),
    [
        (("Âge atteint dans l'année", "reached"), ("Âge au 1er janvier", "last", START), "reached in the year"),
        (("Âge atteint", "reached"), ("Population au 1er janvier\nÂge atteint", "reached", START), "reached"),
        (
            ("Döda efter ålder vid årets slut\nålder", "reached"),
            ("Folkmängd 31 december\nålder", "last", END),
            "end of",
        ),
        (("Leeftijd (op 31 december)", "reached"), ("Bevolking op 1 januari\nLeeftijd", "last", START), "end of"),
        (("Age at 1 January", "start-of-year"), ("Age at 1 January", "last", START), "start of the year"),
        (("Age attained in the year", "reached"), ("Exposure\nAge", "reached", "lived"), "taken to be by age reached"),
        (("Age nearest birthday", "nearest"), ("Exposure\nAge nearest", "nearest", "lived"), "nearest"),
        (("Deaths by age nearest\nAge", "nearest"), ("Population at 1 January\nAge", "nearest", START), "nearest"),
        (("Età assicurativa", "nearest"), ("Esposti\nEtà assicurativa", "nearest", "lived"), "nearest"),
        (("Age next birthday", "next"), ("Exposure\nAge (next bday)", "next", "lived"), "next birthday"),
        (("Age next", "next"), ("Exposure\nAge last birthday", "last", "lived"), "next birthday"),
    ],
)
def test_each_gives_the_rate_by_age_last_birthday(tmp_path, deaths, exposure, named):
    data = read(tmp_path, {"deaths.csv": table(*deaths, "deaths"), "population.csv": table(*exposure)}).choose()
    assert len(data.ages) >= len(AGES) - 2
    ratios = data.m / force(data.ages[:, None] + 0.5)
    # A yearly count by age nearest cannot follow a cohort a third larger than its neighbours: it is right on average.
    assert_allclose(ratios.mean(axis=1) if exposure[1:] == ("nearest", START) else ratios, 1, atol=0.006)
    assert named in doubted(data)


@pytest.mark.parametrize(("of_deaths", "of_lives"), [("last", "nearest"), ("nearest", "last"), ("reached", "last")])
def test_exposures_by_another_definition_are_shared_between_two_ages(tmp_path, of_deaths, of_lives):
    files = {"deaths.csv": table("Age", of_deaths, "deaths"), "exposure.csv": table("Age", of_lives, "lived")}
    data = read(tmp_path, files, age_definition={"deaths.csv": of_deaths, "exposure.csv": of_lives}).choose()
    # Sharing blurs the large cohorts, so single cells are out by several per cent, and the level is not.
    assert np.mean(data.m / force(data.ages[:, None] + 0.5)) == pytest.approx(1, abs=0.006)
    assert not doubted(data)


def test_deaths_by_age_reached_keep_their_counts_and_meet_their_own_cohort(tmp_path):
    files = {
        "deces.csv": "Âge atteint dans l'année;2018;2019\n64;480;360\n65;360;480\n",
        "population.csv": "Âge au 1er janvier;2018;2019;2020\n63;40000;30000;30000\n64;30000;40000;30000\n"
        "65;30000;30000;40000\n",
    }
    data = read(tmp_path, files).choose()
    assert (data.deaths[1, 1], data.exposure[1, 1]) == (480, 40_000)


@pytest.mark.parametrize("heading", ["Age last birthday", "Attained age", "Âge révolu", "Edad cumplida", "ALB"])
def test_age_last_birthday_is_left_alone(tmp_path, heading):
    files = {"deaths.csv": table(heading, "last", "deaths"), "exposure.csv": table(heading, "last", "lived")}
    data = read(tmp_path, files).choose()
    assert_allclose(data.exposure[:, 0], counted("last", 2015, "lived"))
    assert not data.notes


def test_a_definition_in_a_footnote_is_pointed_out(tmp_path):
    deaths = table("Âge", "reached", "deaths") + "\n\nNote : âge atteint dans l'année."
    data = read(tmp_path, {"deaths.csv": deaths, "exposure.csv": table("Âge", "last", "lived")}).choose()
    assert "speaks of how age is counted" in doubted(data)
