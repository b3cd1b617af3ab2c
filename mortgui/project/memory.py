"""How much memory an analysis will take, so that a large need is stated before it starts.

The figures are rounded up from measured peaks; docs/performance.md has those.
"""

from collections.abc import Iterable

from mortgui.analyses import ANALYSES
from mortgui.analyses.base import Analysis
from mortgui.analyses.valuation.on_the_basis import PATH_YEARS_AT_ONCE
from mortgui.engine.models.specification import Smoothing
from mortgui.engine.models.structure import Structure
from mortgui.study import translate
from mortgui.study.cache import DEFAULT_BYTES
from mortgui.study.projection import LIFETIME_YEARS, ProjectionOptions
from mortgui.study.study import Study

COMFORTABLE_BYTES = 1.5 * 2**30

_PROGRAM_BYTES = 250e6
_WORKING_ROWS = 350  # of one number for each path, for a valuation or a year's rates
_OTHER_SERIES = 4.0  # for a model that is not a plain structure
_LINKED_SERIES = {"LL": 1.5, "M7-M5": 5.0, "CAE": 2.5}  # a departure's index counts half
_POINTS_PER_SPLINE = 5
_BYTES_A_REFITTED_CELL = 64
_TWO_AT_ONCE = {"overview", "group", "basis", "portfolio", "capital", "hedge"}  # both sexes, or a book and its index
_IN_BATCHES = {"annuity", "portfolio", "capital", "hedge"}


def bytes_needed(study: Study, name: str) -> float:
    """The whole program's peak while this analysis runs alone. The study must have no problems."""
    analysis, projection = ANALYSES[name], study.settings.of(ProjectionOptions)
    if analysis.needs != "projection" and ProjectionOptions not in analysis.also_uses:
        return _PROGRAM_BYTES
    paths = 0 if "projection.paths" in analysis.ignores else projection.paths
    refits = 0 if "projection.bootstrap" in analysis.ignores else projection.bootstrap
    years, copies = _years(analysis, projection.horizon), 1 + (name in _TWO_AT_ONCE)
    path_years = min(paths * years, PATH_YEARS_AT_ONCE) if name in _IN_BATCHES else paths * years
    each = [
        copies * (8 * path_years * _series(study, model) + refits * _refit_bytes(study, model))
        for model in study.models
    ]
    cached = min(sum(size for size in each if size <= DEFAULT_BYTES), DEFAULT_BYTES) * (len(each) > 1)
    return _PROGRAM_BYTES + max(each, default=0) + cached + 8 * paths * _WORKING_ROWS * (1 + copies) / 2


def large_need(study: Study, names: Iterable[str]) -> str:
    """A sentence on the hungriest of these analyses, or nothing if all are modest."""
    need, name = max(((bytes_needed(study, name), name) for name in names), default=(0, ""))
    if need <= COMFORTABLE_BYTES:
        return ""
    return (
        f"{ANALYSES[name].title} needs up to about {need / 1e9:.1f} GB of memory with these settings. "
        "Fewer paths, years or refits need less."
    )


def _years(analysis: Analysis, horizon: int) -> int:
    return LIFETIME_YEARS if "projection.horizon" in analysis.ignores else max(horizon, LIFETIME_YEARS)


def _series(study: Study, model: str) -> float:
    """The numbers kept for each path and year."""
    form = translate.specification(study.settings, model).form
    if isinstance(form, Smoothing):
        return 1.3 * _splines(study.ages) / _POINTS_PER_SPLINE
    if isinstance(form, Structure):
        return _LINKED_SERIES.get(model, len(form.period) + form.has_cohort)
    return _OTHER_SERIES


def _refit_bytes(study: Study, model: str) -> float:
    cells = (study.ages[1] - study.ages[0] + 1) * (study.years[1] - study.years[0] + 1)
    smooth = isinstance(translate.specification(study.settings, model).form, Smoothing)
    return _BYTES_A_REFITTED_CELL * cells + smooth * 16 * (_splines(study.ages) * _splines((1, 150))) ** 2


def _splines(span: tuple[int, int]) -> int:
    return (span[1] - span[0] + 1) // _POINTS_PER_SPLINE + 3
