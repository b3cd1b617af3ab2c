"""The Kalman filter, and the smoother that runs back over its errors."""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from mortgui.engine.arrays import Floats
from mortgui.engine.recommended.observations import Observations
from mortgui.engine.recommended.system import System
from mortgui.engine.recommended.volatility import Volatility
from mortgui.progress import Progress


class Belief(NamedTuple):
    mean: Floats
    covariance: Floats

    def advanced(self, system: System, noise: Floats) -> "Belief":
        covariance = system.transition @ (system.transition @ self.covariance).T
        return Belief(system.transition @ self.mean, (covariance + covariance.T) / 2 + noise)


class Update(NamedTuple):
    """What one year's data do to a belief. `whiten` turns the errors of its forecast into independent unit ones."""

    before: Belief
    whiten: Floats
    gain: Floats  # state x whitened errors

    @classmethod
    def of(cls, system: System, before: Belief, weights: Floats) -> "Update":
        roots, shared = np.sqrt(weights), system.design @ before.covariance
        spread = system.design @ shared.T * np.outer(roots, roots) + np.eye(roots.size)
        factor, failed = dpotrf(spread, lower=True)
        if failed:
            raise np.linalg.LinAlgError
        whiten = dtrtri(factor, lower=True)[0] * roots
        return cls(before, whiten, (whiten @ shared).T)


class Filtered(NamedTuple):
    updates: list[Update]
    errors: list[Floats]  # whitened
    last: Belief


def run_filter(system: System, seen: Observations, volatility: Volatility, progress: Progress) -> Filtered:
    belief = Belief(*system.prior(seen.rough[0]))
    updates, errors = [], []
    for t in range(seen.years.size):
        progress(t / seen.years.size)
        belief = belief.advanced(system, system.noise(volatility.excess[t], volatility.steps[t]))
        update = Update.of(system, belief, seen.weights[t])
        error = update.whiten @ (seen.values[t] - system.design @ belief.mean)
        belief = Belief(belief.mean + update.gain @ error, belief.covariance - update.gain @ update.gain.T)
        updates.append(update)
        errors.append(error)
    return Filtered(updates, errors, belief)


def smooth(system: System, filtered: Filtered, weights: Floats) -> tuple[Floats, float]:
    """Each year's state given all the data, state x years, and the effective number of parameters."""
    states, dimension = np.empty((system.size, len(weights))), 0.0
    score, information = np.zeros(system.size), np.zeros((system.size, system.size))
    back = system.transition.T
    for t in reversed(range(len(weights))):
        before, whiten, gain = filtered.updates[t]
        design, pull = whiten @ system.design, information @ gain
        inner = np.eye(len(whiten)) + gain.T @ pull
        seen = weights[t] > 0
        dimension += float((1 - (whiten * (inner @ whiten)).sum(axis=0)[seen] / weights[t, seen]).sum())
        score = score + design.T @ (filtered.errors[t] - gain.T @ score)
        states[:, t] = before.mean + before.covariance @ score
        half = (design.T @ inner / 2 - pull) @ design
        information = back @ (back @ (information + half + half.T)).T
        score = back @ score
    return states, dimension
