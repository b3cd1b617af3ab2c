"""Writes the built-in example: an invented country of about 20 million people, three neighbours and a pension book.

Nothing here is taken from real data. Log rates are a Gompertz-Makeham curve with childhood and accident terms,
improvements that differ by age and period, random shocks, a cohort effect and a pandemic; deaths are Poisson.
The others share the country's rates, apart from a level and a departure that reverts to it.
"""

from pathlib import Path

import numpy as np

SEED = 2024
AGES = np.arange(101)
YEARS = np.arange(1965, 2025)
TARGET = Path(__file__).parents[1] / "resources" / "example.npz"

# Rates in the first year: infant, accident hump, background, senescent level at 70 and its slope.
CURVES = {"male": (0.021, 0.0008, 0.0006, 0.050, 0.090), "female": (0.016, 0.00015, 0.0003, 0.028, 0.108)}
PACE = {"male": 1.0, "female": 0.88}
PANDEMIC = {2020: 0.13, 2021: 0.10, 2022: 0.045, 2023: 0.015}
# Size and log rates against the country's.
NEIGHBOURS = {"north": (0.45, -0.08), "south": (1.6, 0.05), "west": (0.8, -0.02)}
BOOK_AGES, BOOK_YEARS = slice(50, None), slice(-20, None)
BOOK_SHARE = 0.03


def first_year_rates(sex: str) -> np.ndarray:
    infant, accident, background, level, slope = CURVES[sex]
    senescent = level * np.exp(slope * (AGES - 70))
    childhood = infant * np.where(AGES == 0, 1.0, 0.07 * np.exp(-0.45 * AGES))
    hump = accident * np.exp(-((np.log((AGES + 0.5) / 22) / 0.3) ** 2))
    return childhood + hump + background * (0.4 + 0.6 * np.minimum(AGES / 30, 1)) + np.log1p(senescent)


def log_rates(sex: str, shocks: np.ndarray, cohort_effect: np.ndarray) -> np.ndarray:
    by_age = np.interp(AGES, [0, 10, 28, 50, 60, 90, 100], [0.032, 0.03, 0.012, 0.018, 0.02, 0.009, 0.004])
    by_year = np.interp(YEARS, [1965, 1980, 2005, 2012, 2024], [0.5, 1.0, 1.4, 0.8, 0.7])
    trend = -PACE[sex] * np.outer(by_age, np.cumsum(by_year))
    tilt = np.clip((AGES - 75) / 15, -1.5, 1.5)
    walks = np.cumsum(shocks[:3], axis=1)
    wander = 0.011 * walks[0] + 0.005 * np.outer(tilt, walks[1]) + 0.003 * np.outer(tilt**2 - 0.4, walks[2])
    winters = 0.009 * np.outer(np.interp(AGES, [40, 85], [0.3, 1.3]), shocks[3])
    pandemic = np.outer(np.interp(AGES, [15, 55], [0.1, 1.0]), [PANDEMIC.get(year, 0.0) for year in YEARS])
    cohorts = cohort_effect[YEARS - AGES[:, None] - (YEARS[0] - AGES[-1])]
    return np.log(first_year_rates(sex))[:, None] + trend + wander + winters + pandemic + cohorts


def counts(m: np.ndarray, births: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Deaths and central exposure, from a population that ages a year at a time."""
    alive = births[AGES.size - 1 :: -1] * np.exp(-1.15 * np.r_[0, np.cumsum(m[:-1, 0])])
    exposure = np.empty(m.shape)
    for column in range(YEARS.size):
        exposure[:, column] = alive * -np.expm1(-m[:, column]) / m[:, column]
        alive = np.r_[births[AGES.size + column], (alive * np.exp(-m[:, column]))[:-1]]
    exposure = exposure.round(2)
    return rng.poisson(exposure * m).astype(float), exposure


def reverting(rng: np.random.Generator, persistence: float) -> np.ndarray:
    """A first-order autoregression with standard shocks, by year."""
    return np.convolve(rng.standard_normal(YEARS.size + 39), persistence ** np.arange(40), "valid")


def others(rates: dict[str, np.ndarray], births: np.ndarray) -> dict[str, np.ndarray]:
    """On a stream of their own, so that the country's figures do not depend on them."""
    rng, arrays = np.random.default_rng([SEED, 1]), {}
    by_age = np.interp(AGES, [0, 60, 100], [1.0, 1.0, 0.3])[:, None]
    for name, (size, level) in NEIGHBOURS.items():
        both = reverting(rng, 0.88)
        for sex, m in rates.items():
            departure = by_age * (level + 0.014 * both + 0.006 * reverting(rng, 0.88))
            deaths, exposure = counts(m * np.exp(departure), size * births, rng)
            arrays[f"{name}_{sex}"] = np.array([deaths, exposure.round()], dtype=np.int32)
    tilt = (AGES[:, None] - 75) / 15
    for sex, m in rates.items():
        departure = -0.18 * by_age + 0.012 * reverting(rng, 0.7) + 0.006 * tilt * reverting(rng, 0.7)
        deaths, exposure = counts(m * np.exp(departure), BOOK_SHARE * births, rng)
        arrays[f"book_{sex}"] = np.array([deaths, exposure])[:, BOOK_AGES, BOOK_YEARS]
    return arrays


def simulate() -> dict[str, np.ndarray]:
    rng = np.random.default_rng(SEED)
    born = np.arange(YEARS[0] - AGES[-1], YEARS[-1] + 2)
    births = 140_000 * np.interp(born, [1865, 1910, 1935, 1960, 1980, 2025], [0.6, 1.0, 0.9, 1.2, 0.95, 0.85])
    noise = np.convolve(rng.standard_normal(born.size + 19), 0.7 ** np.arange(20), "valid")
    cohort_effect = 0.05 * np.exp(-(((born - 1917) / 9) ** 2)) - 0.05 * np.exp(-(((born - 1936) / 7) ** 2))
    common = rng.standard_normal((4, YEARS.size))
    arrays, rates = {"ages": AGES, "years": YEARS}, {}
    for sex in CURVES:
        shocks = 0.92 * common + 0.39 * rng.standard_normal(common.shape)
        m = rates[sex] = np.exp(log_rates(sex, shocks, cohort_effect + 0.007 * noise))
        arrays[f"{sex}_deaths"], arrays[f"{sex}_exposure"] = counts(m, births, rng)
    return arrays | others(rates, births)


if __name__ == "__main__":
    np.savez_compressed(TARGET, **simulate())
