"""Data simulated from known parameters, by formulas written out independently of the engine."""

from dataclasses import replace

import numpy as np

from mortgui.engine.data import MortalityData

AGES = np.arange(60, 85)


def ar1(rng, size, alpha, sigma):
    values = np.empty(size)
    values[0] = rng.normal(0, sigma / np.sqrt(1 - alpha**2))
    for n in range(1, size):
        values[n] = alpha * values[n - 1] + rng.normal(0, sigma)
    return values


def truth(model, n_years=30, seed=0):
    """(m, kappa, gamma): kappa is years x indices, and gamma runs over every cohort."""
    rng = np.random.default_rng(seed)
    x, t = (AGES - AGES.mean())[:, None], np.arange(n_years) - (n_years - 1) / 2
    k1, k2, k3 = np.cumsum(rng.normal([-0.02, 3e-4, 0], [0.02, 8e-4, 4e-5], (n_years, 3)), axis=0).T
    gamma = ar1(rng, AGES.size + n_years - 1, 0.7, 0.025)
    born = np.arange(gamma.size) - (gamma.size - 1) / 2
    if model == "M2":
        gamma -= np.polyval(np.polyfit(born[4:-4], gamma[4:-4], 1), born)
    g = gamma[np.arange(n_years) - AGES[:, None] + AGES[-1]]
    alpha, beta, young = -3 + 0.1 * x + 0.02 * np.sin(x), 1 - 0.04 * x, np.maximum(-x, 0)
    predictor, indices = {
        "M1": (alpha + beta * k1, [k1]),
        "M2": (alpha + beta * k1 + (1 + 0.3 * np.cos(x / 4)) * g, [k1]),
        "M3": (alpha + k1 + g, [k1]),
        "M4": (-3 + 0.1 * x - 0.02 * t + 0.05 * np.sin(t / 7) * np.cos(x / 9), [k1]),
        "M5": (-3 + k1 + (0.1 + k2) * x, [k1 - 3, k2 + 0.1]),
        "M6": (-3 + k1 + (0.1 + k2) * x + g, [k1, k2]),
        "M7": (-3 + k1 + (0.1 + k2) * x + k3 * (x**2 - AGES.var()) + g, [k1, k2, k3]),
        "M8": (-3 + k1 + (0.1 + k2) * x + g * (100 - AGES[:, None]) / 20, [k1, k2]),
        "M9": (alpha + k1 - k2 * x + 20 * k3 * young + g, [k1, k2, 20 * k3]),
        "M10": (alpha + k1 - k2 * x + 2 * k3 * (young + young**2) + g, [k1, k2, 2 * k3]),
        "APCI": (alpha + 0.0005 * x * t + k1 + g, [k1]),
    }[model]
    logit = model in ("M5", "M6", "M7", "M8")
    return np.log1p(np.exp(predictor)) if logit else np.exp(predictor), np.array(indices).T, gamma


def data_from(m, lives=200_000, seed=0, noise=True):
    exposure = np.broadcast_to(lives * np.exp(-0.05 * (AGES - 60))[:, None], m.shape)
    deaths = np.random.default_rng([seed, 1]).poisson(m * exposure) if noise else m * exposure
    return MortalityData(AGES, 1960 + np.arange(m.shape[1]), deaths, exposure, "Test", "male", "simulated in a test")


def simulated(model, n_years=30, lives=200_000, seed=0):
    return data_from(truth(model, n_years, seed)[0], lives, seed)


def without_a_maximum():
    """The youngest age has deaths only in M1's worst year, so its loading can grow for ever."""
    m, kappa, _ = truth("M1")
    data = data_from(m)
    deaths = data.deaths.copy()
    deaths[0] *= np.arange(len(kappa)) == kappa.argmax()
    return replace(data, deaths=deaths)
