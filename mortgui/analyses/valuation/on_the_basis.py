"""What the valuation views share: the study's basis for each model, on as many paths at a time as memory allows."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from mortgui.analyses.valuation.annuity_terms import date_problems, start_of
from mortgui.engine.arrays import Floats
from mortgui.engine.basis.model_rates import YOUNGEST_AGE
from mortgui.engine.projection.settings import MAX_HORIZON
from mortgui.engine.summaries import quantiles
from mortgui.findings import Remedy
from mortgui.progress import Progress
from mortgui.report import KeyFigure
from mortgui.study.basis import Bases, BasisOptions, basis_models, basis_problems, study_bases
from mortgui.study.basis.building import series_of, unsexed
from mortgui.study.basis.kinds import SEXES
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.standing import Standing
from mortgui.study.study import Study

T = TypeVar("T")

FIXED = "Basis"  # stands where a model would be named, if the basis has no paths
BORROW_SHOCKS = Remedy("Borrow the model's shocks", (("basis.shocks", "yes"),))

PATH_YEARS_AT_ONCE = 3_000_000


class Need(NamedTuple):
    """The rates that a valuation uses. Lives that are not `by_sex` follow the study's series, whatever it is."""

    sexes: tuple[str, ...]
    youngest: int
    oldest: int
    years: int
    by_sex: bool = True


class Valued(NamedTuple):
    best: float  # on the central projection
    paths: Floats  # one, on a fixed basis

    def figure(self, label: str, number_format: str, detail: str) -> KeyFigure:
        low, high = quantiles(self.paths, (0.05, 0.95)).tolist()
        return KeyFigure(label, self.best, number_format, (low, high) if self.paths.size > 1 else None, detail)


def is_random(study: Study) -> bool:
    return study.settings.of(BasisOptions).is_random


def own_sex(study: Study) -> str:
    """Data that are not by sex take the males' basis."""
    return study.data.series if study.data.series in SEXES else SEXES[0]


def youngest_covered(study: Study) -> int:
    return min(YOUNGEST_AGE, study.ages[0])


def need_problems(study: Study, need: Need) -> dict[str, str]:
    modelled = study.settings.of(BasisOptions).improvements == "model"
    found = basis_problems(study if need.by_sex else unsexed(study), need.sexes)
    if found or (modelled and (found := date_problems(study))):
        return found
    if is_random(study) and horizon_of(study, need) > MAX_HORIZON + 1:
        return {"annuity.date": f"That needs over {MAX_HORIZON} years of projection; choose an earlier date."}
    return {}


def horizon_of(study: Study, need: Need) -> int:
    """The projected years that it reaches."""
    return max(math.ceil(start_of(study)) - study.years[1] - 1 + need.years, 1)


def each_basis(context: Context, compute: Callable[[str, Progress], T], progress: Progress) -> dict[str, T]:
    """For each model whose improvements the basis can take; or once, as `FIXED`."""
    if is_random(context.study):
        return context.each_model(compute, _models(context), progress)
    return {FIXED: compute(FIXED, progress)}


def _models(context: Context) -> list[str]:
    return sorted(basis_models(context), key=context.study.models.index)


def standing_of(context: Context, need: Need, models: Sequence[str] | None = None) -> Standing:
    """A model is flagged if it is for either sex. By default, of those that `each_basis` takes."""
    study = context.study
    if not is_random(study):
        return Standing((FIXED,), ())
    models = _models(context) if models is None else models
    series = [series_of(study, sex) for sex in need.sexes] if need.by_sex else [study.data.series]
    each = [
        context.selecting(series=name, ages=study.ages, years=study.years).quietly().standing(models) for name in series
    ]
    return Standing(each[0].models, tuple(model for model in models if any(model in one.flagged for one in each)))


def bases_for(context: Context, model: str, need: Need, progress: Progress, central: bool = False) -> Bases:
    horizon = min(horizon_of(context.study, need), MAX_HORIZON)
    return study_bases(
        context, None if model == FIXED else model, progress, need.sexes,
        horizon=horizon, central=central, ages=(need.youngest, need.oldest), by_sex=need.by_sex,
    )  # fmt: skip


def in_batches(
    context: Context, need: Need, progress: Progress, weight: float = 1
) -> Iterator[tuple[Context, Progress]]:
    """The study, with as many of its paths at a time as fit in memory. Each later batch has a seed of its own.

    `weight` is for paths that take more room than a simulation's.
    """
    options, horizon = context.study.settings.of(ProjectionOptions), min(horizon_of(context.study, need), MAX_HORIZON)
    last_year = context.study.years[1]
    if is_random(context.study) and start_of(context.study) >= last_year + 2:
        text = f"The fitted years end in {last_year}, so the years from then to the valuation date are projected too."
        context.note([text], "info")
    most = max(int(PATH_YEARS_AT_ONCE / weight / horizon), 100)
    if options.paths * max(options.horizon, horizon) * weight <= PATH_YEARS_AT_ONCE or not is_random(context.study):
        yield context, progress
        return
    sizes = np.diff(np.linspace(0, options.paths, math.ceil(options.paths / most) + 1).round()).astype(int).tolist()
    for (number, size), share in progress.over(list(enumerate(sizes))):
        batch = context.projecting(paths=size, horizon=horizon, seed=(options.seed + 1_000_003 * number) % 2**31)
        yield batch.quietly() if number else batch, share


def valued_on_paths(
    context: Context, model: str, need: Need, value: Callable[[Bases, Progress], Floats], progress: Progress
) -> tuple[Floats, Bases]:
    """What `value` gives, with paths last; and the best-estimate bases."""
    found = []
    for batch, share in in_batches(context, need, progress):
        bases = bases_for(batch, model, need, share.part(0, 0.3))
        found.append(value(bases, share.part(0.3, 1)))
    return np.concatenate(found, axis=-1), bases_for(context.quietly(), model, need, progress.part(1, 1), central=True)
