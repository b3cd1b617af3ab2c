"""Every model, under every kind of uncertainty, gives ordered quantiles or explains itself."""

import numpy as np
import pytest

import mortgui as mg
from mortgui.study.catalogue import MODELS

CASES = {
    "Iceland": ("ISL", (60, 95), (1990, 2019), ()),
    "Luxembourg": ("LUX", (20, 49), (1995, 2019), ()),
    "Maori": ("NZL_MA", (60, 100), (1980, 2008), ()),
    "Belgium across the war": ("BEL", (50, 75), (1905, 1930), ()),
    "all ages": ("USA", (0, 110), (2005, 2019), ()),
    "all ages, few deaths": ("ISL", (0, 110), (2005, 2019), ()),
    "a middle year excluded": ("GBRTENW", (60, 89), (1985, 2010), (1997,)),
    "the last two years excluded": ("USA", (60, 89), (1998, 2021), (2020, 2021)),
    "six years": ("GBRTENW", (60, 89), (2000, 2005), ()),
    "three years": ("GBRTENW", (60, 89), (2000, 2002), ()),
    "three ages": ("GBRTENW", (60, 62), (1980, 2002), ()),
}
UNCERTAINTY = [
    {},
    {"parameter_uncertainty": True, "jump_off": "observed"},
    {"bootstrap": 3, "parameter_uncertainty": True},
    {"period_order": (1, 1, 0), "parameter_uncertainty": True},
    {"innovations": "t", "parameter_uncertainty": True},
]
# These must give numbers, not merely a good excuse.
SOUND = ("Belgium across the war", "a middle year excluded", "the last two years excluded")


@pytest.mark.parametrize("case", CASES)
def test_ordered_quantiles_or_a_plain_explanation(hmd, case):
    population, ages, years, excluded = CASES[case]
    for model in (name for name, each in MODELS.items() if not each.draws_on):
        for options in UNCERTAINTY:
            try:
                if not options:
                    fit = None
                    fit = mg.fit(hmd(population), model, ages, years, exclude_years=excluded)
                if fit is None:
                    continue
                simulation = mg.simulate(fit, 15, 60, **options)
            except mg.InputError as error:
                assert case not in SOUND or "innovations" in options, f"{model} {options}: {error}"
                assert any(remedy in str(error) for remedy in ("Choose", "Use ")), error
                continue
            assert fit.converged or any("did not converge" in text for text in simulation.warnings)
            values = [simulation.q(age) for age in (*ages, 115)] + [simulation.annuity(ages[0] + 1, None)]
            for each in values:
                levels = np.percentile(each, [0, 5, 50, 95, 100], axis=0)
                assert np.isfinite(levels).all() and (np.diff(levels, axis=0) >= 0).all(), (model, options)
            assert all(q.min() >= 0 and q.max() <= 1 for q in values[:3])
