"""Forecasts of a period measure from one stepping-off year, scored against what happened."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.projection.sources import FactorSource
from mortgui.engine.summaries import ranked
from mortgui.engine.validation.marginals import marginals
from mortgui.engine.valuation.life_table import survival, temporary_values
from mortgui.progress import Progress

# CRPS is twice the quantile loss averaged over all levels; these midpoints stand for them.
LEVELS = np.arange(0.005, 1, 0.01)


@dataclass(frozen=True)
class Metric:
    """A measure of one year's rates. All but q run from an age to the end of the top fitted age."""

    name: str = "q"
    interest: float = 0.04

    def of(self, q: Floats) -> Floats:
        """At every age, from rates whose first axis is age."""
        if self.name == "survival":
            return survival(q[::-1])[:0:-1]
        if self.name == "life-expectancy":
            return temporary_values(q, 1.0, 0.5)
        return temporary_values(q, 1 / (1 + self.interest)) if self.name == "annuity" else q


class Scores(NamedTuple):
    bounds: Floats  # horizons x ages x (lower, median, upper)
    crps: Floats  # horizons x ages
    probability: Floats  # horizons x shown ages: the forecast distribution function at the outcome
    last_quantiles: Floats  # shown ages x LEVELS, at the longest horizon


def score_forecasts(
    simulation: Simulation, metric: Metric, outcomes: Floats, shown: list[int], coverage: float, progress: Progress
) -> Scores:
    """`outcomes` is ages x horizons; `shown` are the rows that get exact probabilities."""
    first, top = simulation.first_age, simulation.top_age
    levels = _levels(coverage)
    found, probability = [], []
    for step, _ in progress.over(range(outcomes.shape[1])):
        if metric.name == "q":
            found.append(simulation.q_quantiles_by_age(step, levels))
            samples = np.vstack([simulation.q_by_age(step, first + row, first + row) for row in shown])
        else:
            values = metric.of(simulation.q_by_age(step, first, top))
            found.append(ranked(values, levels))
            samples = values[shown]
        probability.append(np.count_nonzero(samples <= outcomes[shown, step, None], axis=1) / simulation.paths)
    return _scores(np.array(found), np.array(probability), outcomes, shown)


def score_marginals(
    source: FactorSource, outcomes: Floats, shown: list[int], coverage: float, progress: Progress
) -> Scores:
    """The same for q, where `has_marginals`, without simulating the period indices."""
    quantiles, chances = marginals(source, _levels(coverage), outcomes.T, progress)
    return _scores(quantiles, chances[:, shown], outcomes, shown)


def _levels(coverage: float) -> Floats:
    return np.r_[LEVELS, (1 - coverage) / 2, 0.5, (1 + coverage) / 2]


def _scores(quantiles: Floats, probability: Floats, outcomes: Floats, shown: list[int]) -> Scores:
    misses = outcomes.T[:, :, None] - quantiles[:, :, : LEVELS.size]
    crps = 2 * (misses * (LEVELS - (misses < 0))).mean(axis=2)
    probabilities = np.where(np.isnan(outcomes[shown].T), np.nan, probability)
    return Scores(quantiles[:, :, LEVELS.size :].copy(), crps, probabilities, quantiles[-1, shown, : LEVELS.size])


def exceedances(bounds: Floats, outcomes: Floats) -> list[int]:
    """The paper's quadruplet: outcomes below the lower bound, below the median, above the upper bound, and in all."""
    lower, median, upper = np.moveaxis(bounds, -1, 0)
    counted = np.isfinite(outcomes) & np.isfinite(median)
    return [int(each.sum()) for each in (outcomes < lower, outcomes < median, outcomes > upper, counted)]
