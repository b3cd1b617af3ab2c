"""The law of the deaths given the predictor, which is log m or logit q."""

from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from mortgui.engine.arrays import Floats, Mask

Link = Literal["log", "logit"]

# Far beyond any real rate; it keeps exp() finite on the wildest heavy-tailed path.
_PREDICTOR_LIMIT = 300.0


def rate_of(predictor: Floats, link: Link) -> Floats:
    """The death rate m."""
    rate = np.exp(np.minimum(predictor, _PREDICTOR_LIMIT))
    return rate if link == "log" else np.log1p(rate, out=rate)


def predictor_of(rate: Floats, link: Link) -> Floats:
    return np.log(rate) if link == "log" else rate + np.log(q_of(rate))


def q_of(rate: Floats) -> Floats:
    return -np.expm1(-rate)


class Evaluation(NamedTuple):
    """Minus half the deviance, with each cell's first and (negated) second derivative by its predictor."""

    objective: float
    score: Floats
    weight: Floats


class Likelihood:
    """Poisson deaths on central exposure, or binomial on initial exposure. Unused cells contribute nothing."""

    def __init__(self, deaths: Floats, exposure: Floats, used: Mask, link: Link, binomial: bool) -> None:
        self.link, self.binomial = link, binomial
        self.used = np.ascontiguousarray(used)
        self.deaths = np.ascontiguousarray(np.where(used, deaths, 0.0))
        self.exposure = np.ascontiguousarray(np.where(used, exposure, 0.0))
        self._survivors = self.exposure - self.deaths / 2

    @cached_property
    def _saturated(self) -> Floats:
        trials = np.where(self.used, self.exposure + self.deaths / 2 if self.binomial else self.exposure, 1.0)
        terms = self.deaths * np.log(np.maximum(self.deaths / trials, 1e-300))
        return terms + (xlogy(self._survivors, self._survivors / trials) if self.binomial else -self.deaths)

    def observed_predictor(self) -> Floats:
        """A finite stand-in for each cell's own predictor, to start from."""
        rate = np.minimum((self.deaths + 0.1) / (self.exposure + 0.1), 3.0)
        return predictor_of(rate, self.link) * self.used

    def evaluate(self, predictor: Floats) -> Evaluation:
        deaths, odds = self.deaths, np.exp(predictor)
        if self.link == "log" and not self.binomial:
            weight = self.exposure * odds
            terms, score = deaths * predictor - weight, deaths - weight
        elif self.link == "log":
            q = q_of(odds)
            hazard, slope = self._survivors * odds, deaths * odds * (1 - q) / q
            terms, score, weight = deaths * np.log(q) - hazard, slope - hazard, hazard + slope * (odds / q - 1)
        elif self.binomial:
            trials, p = self._survivors + deaths, 1 / (1 + odds)
            expected = trials * odds * p
            terms, score, weight = deaths * predictor - trials * np.log1p(odds), deaths - expected, expected * p
        else:
            rate, p = np.log1p(odds), 1 / (1 + odds)
            q = odds * p
            slope = q / rate
            gain = deaths * slope
            score = gain - self.exposure * q
            terms, weight = deaths * np.log(rate) - self.exposure * rate, gain * slope - score * p
        terms -= self._saturated
        return Evaluation(float(terms.sum()), score, weight)

    def score(self, predictor: Floats) -> Floats:
        """As `evaluate(predictor).score`, in half the time."""
        if self.binomial:
            return self.evaluate(predictor).score
        odds = np.exp(predictor)
        if self.link == "log":
            return self.deaths - self.exposure * odds
        return (self.deaths / np.log1p(odds) - self.exposure) * (odds / (1 + odds))

    def saturated_loglik(self) -> float:
        """The log-likelihood of a perfect fit; a fit's own is this less half its deviance."""
        deaths = self.deaths
        if self.binomial:
            constant = gammaln(self._survivors + deaths + 1) - gammaln(self._survivors + 1)
        else:
            constant = deaths * np.log(np.where(self.used, self.exposure, 1.0))
        return float((self._saturated + constant - gammaln(deaths + 1)).sum())
