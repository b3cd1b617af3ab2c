"""The valuation's leading figures, for views that need no more of it."""

from mortgui.analyses.valuation.annuity_terms import AnnuityOptions, annuity_of, at_the_date, with_second_life
from mortgui.analyses.valuation.annuity_values import annuity_need, value_annuities
from mortgui.analyses.valuation.on_the_basis import FIXED, Need, Valued, is_random, standing_of, valued_on_paths
from mortgui.analyses.valuation.portfolio import liability_label
from mortgui.analyses.valuation.scheme.best_estimate import BestEstimate
from mortgui.analyses.valuation.scheme.members import note_scheme, scheme_of, scheme_problems
from mortgui.analyses.valuation.scheme.options import PortfolioOptions
from mortgui.errors import InputError
from mortgui.progress import SILENT, Progress
from mortgui.report import KeyFigure
from mortgui.study.basis import BasisOptions, leading_model
from mortgui.study.catalogue import RECOMMENDED
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions

VALUATION_OPTIONS = (AnnuityOptions, PortfolioOptions, BasisOptions)


def annuity_values(context: Context, series: str, progress: Progress = SILENT) -> tuple[Valued, str]:
    """The Annuity view's best estimate and paths for this series, and the model that leads there, or `FIXED`."""
    study = context.study
    if series != study.data.series:
        context = context.selecting(series=series, ages=study.ages, years=study.years)
    annuities = [with_second_life(context.study)]
    leader = _leader(context, annuity_need(context.study, annuities))
    return value_annuities(context, leader, annuities, progress)[0][0], leader


def scheme_liability(context: Context, progress: Progress = SILENT, most_paths: int = 1000) -> KeyFigure | None:
    """The Portfolio view's best estimate, with an interval for the trend from at most this many paths."""
    study = context.study
    if not study.settings.of(PortfolioOptions).has_scheme:
        return None
    if found := scheme_problems(study):
        raise InputError(" ".join(dict.fromkeys(found.values())))
    scheme, annuity = scheme_of(study), annuity_of(study)
    note_scheme(context, scheme)
    leader = _leader(context, scheme.need)
    fewer = context.projecting(paths=min(most_paths, study.settings.of(ProjectionOptions).paths))
    paths, central = valued_on_paths(fewer, leader, scheme.need, scheme.valuer(study), progress)
    valued = Valued(BestEstimate(study, scheme, annuity, central).liability, paths)
    detail = f"{at_the_date(study)}, {scheme.described}" + f", {leader}" * (leader != FIXED)
    return valued.figure(liability_label(scheme), scheme.money, detail)


def _leader(context: Context, need: Need) -> str:
    """The recommended forecast leads whatever the others' standing, so they need not be judged."""
    if is_random(context.study) and leading_model(context) == RECOMMENDED:
        return RECOMMENDED
    return standing_of(context, need).leader
