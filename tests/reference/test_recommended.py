"""The recommended forecast on real data. benchmarks/skill.py has its whole track record."""

import pytest

import mortgui as mg
from benchmarks import skill

POPULATIONS = (*skill.TUNED_ON, "DEUTNP", "GBR_NP", "ISL", "LUX", "NZL_MA")


def test_it_beats_lee_carter_where_it_was_not_tuned(shared):
    cases = list(skill.cases([shared / "data" / "hmd-kinds" / "AUS_STATS"]))
    ours, theirs = (skill.scores(cases, skill.with_defaults(model)) for model in ("recommended", "M1"))
    for measure in ("crps", "q65", "q75", "q85"):
        assert ours[measure].sum() < (0.72 if measure == "crps" else 1) * theirs[measure].sum()


@pytest.mark.parametrize("sex", ["male", "female"])
@pytest.mark.parametrize("population", POPULATIONS)
def test_todays_cohort_life_expectancy_is_credible(hmd, population, sex):
    data = hmd(population, sex)
    last = int(data.years[-1])
    period = mg.simulate(mg.fit(data, "M1"), 1, 10).central.life_expectancy(65, cohort=False)[0]
    for window in ({}, {"ages": (20, 100), "years": (last - 14, last)}):
        cohort = mg.simulate(mg.fit(data, "recommended", **window), 1, 10).central.life_expectancy(65)[0]
        assert -1 < cohort - period < 5


@pytest.mark.parametrize("population", ["USA", "ITA", "ESP"])
def test_covid_at_the_end_of_the_data_hardly_moves_the_forecast(hmd, population):
    def q_in_2035(last):
        fit = mg.fit(hmd(population), "recommended", years=(1975, last))
        return mg.simulate(fit, 2035 - last, 10).central.q(75)[0, -1]

    assert [q_in_2035(last) for last in (2020, 2021, 2022)] == pytest.approx([q_in_2035(2019)] * 3, rel=0.04)
