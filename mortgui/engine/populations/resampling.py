"""Refitting both stages of a model of several populations to resampled deaths."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mortgui.engine.models.cells import Cells
from mortgui.engine.populations.book import fit_book, fit_reference
from mortgui.engine.populations.li_lee import fit_group, fit_li_lee
from mortgui.engine.populations.result import LinkedFit
from mortgui.progress import Progress


def refitted(fit: LinkedFit, sample: Callable[[Cells], Cells], progress: Progress) -> LinkedFit:
    """The sexes are resampled in a fixed order, so that each has the same refits of both."""
    refits = [_both_stages(each, sample, progress) for each in fit.sexes]
    own = replace(refits.pop(fit.place), place=fit.place)
    for other in refits:
        # Only the other sex's indices are read, and thousands of refits may be kept.
        none = np.empty((0, 0))
        partner = replace(other, m=none, common=replace(other.common, m=none))
        own = replace(own, partner=partner, converged=own.converged and other.converged)
    return own


def _both_stages(fit: LinkedFit, sample: Callable[[Cells], Cells], progress: Progress) -> LinkedFit:
    if fit.method is None:
        reference = fit_reference(fit.name, sample(fit.common.cells), progress, fit.common)
        refit = fit_book(fit.name, sample(fit.cells), reference)
    else:
        group = fit_group(sample(fit.common.cells), progress, fit.common)
        refit = fit_li_lee(sample(fit.cells), group, fit.method, progress, fit)
    return replace(refit, cells=fit.cells, common=replace(refit.common, cells=fit.common.cells))
