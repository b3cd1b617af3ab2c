"""The cells that a study selects, and those among them that it excludes."""

import numpy as np

from mortgui.engine.quality import Mask, Observed
from mortgui.study.study import Study


def selected(study: Study, *, all_years: bool = False) -> Observed:
    data = study.data
    first, last = (data.years[0], data.years[-1]) if all_years else study.years
    rows = (data.ages >= study.ages[0]) & (data.ages <= study.ages[1])
    columns = (data.years >= first) & (data.years <= last)
    cells = np.ix_(rows, columns)
    return Observed(data.ages[rows], data.years[columns], data.deaths[cells], data.exposure[cells])


def excluded_cells(study: Study, data: Observed) -> Mask:
    chosen = study.selection
    years = np.isin(data.years, chosen.exclude_years)
    if chosen.pandemic in ("exclude", "standard"):
        years |= in_pandemic(study, data)
    return np.isin(data.cohorts, chosen.exclude_cohorts) | years


def in_pandemic(study: Study, data: Observed) -> Mask:
    first, last = study.selection.pandemic_years
    return (data.years >= first) & (data.years <= last)
