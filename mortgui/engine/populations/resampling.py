"""Refitting both stages of a model of several populations to resampled deaths."""

from collections.abc import Callable
from dataclasses import replace

from mortgui.engine.models.cells import Cells
from mortgui.engine.populations.book import fit_book, fit_reference
from mortgui.engine.populations.li_lee import fit_group, fit_li_lee
from mortgui.engine.populations.result import LinkedFit
from mortgui.progress import Progress


def refitted(fit: LinkedFit, sample: Callable[[Cells], Cells], progress: Progress) -> LinkedFit:
    """The sexes are resampled in a fixed order, so that each has the same refits of both."""
    if fit.method is None:
        reference = fit_reference(fit.name, sample(fit.common.cells), progress, fit.common)
        return fit_book(fit.name, sample(fit.cells), reference)
    sexes = [
        fit_li_lee(
            sample(each.cells), fit_group(sample(each.common.cells), progress, each.common), fit.method, progress, each
        )
        for each in fit.sexes
    ]
    partner = None if fit.partner is None else sexes[1 - fit.place]
    return replace(sexes[fit.place], partner=partner, place=fit.place, converged=all(each.converged for each in sexes))
