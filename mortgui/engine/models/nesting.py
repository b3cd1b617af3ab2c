"""Likelihood-ratio tests between models of which one is a special case of the other."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from mortgui.engine.arrays import Floats
from mortgui.engine.models.result import FactorFit, Fit
from mortgui.engine.models.structure import FREE


class RatioTest(NamedTuple):
    statistic: float
    degrees: int
    p: float


def likelihood_ratio(small: Fit, large: Fit) -> RatioTest | None:
    """None unless both are maximum-likelihood fits to the same cells, and `large` contains `small`."""
    if not (isinstance(small, FactorFit) and isinstance(large, FactorFit)) or small.n_params >= large.n_params:
        return None
    one, other = small.specification, large.specification
    comparable = (
        one.estimator == other.estimator == "likelihood"
        and one.binomial == other.binomial
        and np.array_equal(small.cells.used, large.cells.used)
        and np.array_equal(small.cells.deaths, large.cells.deaths, equal_nan=True)
    )
    if not (comparable and _contains(large, small)):
        return None
    statistic, degrees = 2 * (large.loglik - small.loglik), int(large.n_params - small.n_params)
    return RatioTest(statistic, degrees, float(chdtrc(degrees, max(statistic, 0.0))))


def _contains(large: FactorFit, small: FactorFit) -> bool:
    outer, inner, ages = large.structure, small.structure, small.ages
    if outer.link != inner.link or outer.n_age_terms < inner.n_age_terms:
        return False
    # Each free loading of the larger model can take on one pattern that its fixed ones lack.
    fixed = np.delete(outer.loadings(ages), outer.free_period, axis=1)
    lacking = _rank(fixed, np.delete(inner.loadings(ages), inner.free_period, axis=1)) - _rank(fixed)
    if lacking + len(inner.free_period) > len(outer.free_period):
        return False
    if not inner.has_cohort:
        return True
    if outer.stabilise and 1 not in inner.cohort_constraints(ages):
        return False
    if outer.cohort in FREE:
        return True
    if inner.cohort in FREE or small.specification.estimate_xc or not outer.has_cohort:
        return False
    return _rank(outer.cohort_loading(ages)[:, None], inner.cohort_loading(ages)[:, None]) == 1


def _rank(*blocks: Floats) -> int:
    columns = np.hstack(blocks)
    return int(np.linalg.matrix_rank(columns)) if columns.size else 0
