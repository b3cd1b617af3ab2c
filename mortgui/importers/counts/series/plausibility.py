"""Doubts that come from the figures themselves, whatever their headings said."""

from collections.abc import Iterator, Sequence

import numpy as np

from mortgui.engine import quality
from mortgui.engine.data import MortalityData
from mortgui.findings import Finding, doubt

# Counts of deaths vary at least as Poisson ones do, whose squared standardised changes have a median of 0.45.
_TOO_STEADY = 0.08
_LARGEST_IN_THOUSANDS = 30_000  # lives of one age


def doubts_about(data: MortalityData, *, counted: bool) -> Iterator[Finding]:
    """`counted` is whether the deaths were read as numbers of people, in a unit that nobody has confirmed."""
    if wrong := quality.misscaling(quality.Observed.of(data)):
        causes = {1e3: "The exposures look like thousands", 1e6: "The exposures look like millions"}
        causes[1e-3] = "The deaths look like thousands"
        cause = "Deaths and exposures look swapped" if wrong.swap else causes.get(wrong.exposure_scale)
        size = f"{wrong.factor:,.0f} times" if wrong.factor >= 1 else f"1/{1 / wrong.factor:,.0f} of"
        yield doubt(
            f"Check {data.source}: as imported, the death rates are implausible for their ages, about {size} those of "
            f"a typical population. {cause or 'Look at the units, and at which columns were read'}.",
            data.source,
        )
    elif counted and _look_like_thousands(data):
        yield doubt(
            f"Check {data.source}: the counts look like thousands, since the deaths are fractions and steadier than "
            "real counts of that size. Read as units, they overstate the uncertainty: set 'counts in' to 1000, or "
            "to 1 if they are right.",
            data.source,
        )


def _look_like_thousands(data: MortalityData) -> bool:
    deaths, exposure = data.deaths, data.exposure
    held = (deaths > 0) & (exposure > 0)
    pairs = held[:, 1:] & held[:, :-1]
    if not pairs.any() or np.mean(deaths[held] % 1 != 0) < 0.5 or np.median(exposure[held]) > _LARGEST_IN_THOUSANDS:
        return False
    changes = np.log(data.m[:, 1:][pairs] / data.m[:, :-1][pairs])
    return bool(np.median(changes**2 / (1 / deaths[:, 1:][pairs] + 1 / deaths[:, :-1][pairs])) < _TOO_STEADY)


def share_one_exposure(series: Sequence[MortalityData]) -> bool:
    """Whether males and females were given the same exposures, and not a round number for every cell."""
    both = [data.exposure for data in series if data.series in ("male", "female")]
    same = len(both) == 2 and np.array_equal(*both, equal_nan=True)
    return same and len(np.unique(both[0][np.isfinite(both[0])])) > 1
