"""Doubts about a finished series: words left over in its headings, and figures that belie them."""

import datetime
import re
from collections.abc import Iterator, Sequence

import numpy as np

from mortgui.engine import quality
from mortgui.engine.data import MortalityData
from mortgui.findings import Finding, doubt
from mortgui.importers.counts.pieces import Piece
from mortgui.importers.counts.series.populations import Population
from mortgui.importers.files.sheet import quoted
from mortgui.importers.values import words

# Counts of deaths vary at least as Poisson ones do, whose squared standardised changes have a median of 0.45.
_TOO_STEADY = 0.08
_LARGEST_IN_THOUSANDS = 30_000  # lives of one age
_SHORT_TITLE = 4  # words


def heading_doubts(pieces: list[Piece], population: Population) -> Iterator[Finding]:
    """Words left over in a heading are in doubt, unless they told this population from another."""
    told_apart = population.told_by_column and len(population.named("column")) == 1
    for piece in pieces:
        in_heading = f"{'' if told_apart else piece.names.column} {piece.said.odd}".split() if piece.heading else []
        for text, extra, remedy in (
            (piece.heading, in_heading, "set the column's role"),
            (piece.caption, _left_in_caption(piece, pieces), "set what the table holds"),
        ):
            if extra:
                yield doubt(
                    f"Check {piece.sheet.label}: {quoted(text)} was read as plain {piece.said.measure}, but "
                    f"{quoted(' '.join(dict.fromkeys(extra)))} in it was not understood. If that is right, {remedy}.",
                    piece.sheet.label,
                )


def _left_in_caption(piece: Piece, pieces: list[Piece]) -> list[str]:
    """A long title says much else, so only its brackets count. What both tables say names their population."""
    said = words.meaning(piece.caption)
    if not said.measure or not (said.rest or said.odd):
        return []
    short = len(words.tokens(piece.caption)) <= _SHORT_TITLE
    bracketed = words.tokens(" ".join(re.findall(r"[(\[](.*?)[)\]]", piece.caption)))
    names = [piece.names.stated, piece.names.code]
    for other in (other for other in pieces if other.said.measure != piece.said.measure):
        inherits_title = other.sheet is piece.sheet and other.caption
        names += other.names._replace(title=other.caption) if inherits_title else other.names
    shared = {word for name in set(names) for word in words.tokens(name)}
    shared |= {"birth", "fodelsear"}  # 'by year of birth' has a doubt of its own
    left = ((word, words.folded(word)) for word in f"{said.rest} {said.odd}".split())
    return [word for word, key in left if key not in shared and (key in bracketed or (short and len(key) > 2))]


def doubts_about(data: MortalityData, *, counted: bool) -> Iterator[Finding]:
    """`counted` is whether the deaths were read as numbers of people, in a unit that nobody has confirmed."""
    if data.years[-1] > datetime.date.today().year:
        text = f"Check {data.source}: the years run to {data.years[-1]}, so the last are projections. Do not fit them."
        yield doubt(text, data.source)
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
            f"Check {data.source}: the counts look like thousands or millions, since the deaths are fractions and "
            "steadier than real counts of that size. Read as units, they overstate the uncertainty: set 'counts in' "
            "to their unit, or to 1 if they are right.",
            data.source,
        )


def _look_like_thousands(data: MortalityData) -> bool:
    deaths, exposure = data.deaths, data.exposure
    held = (deaths > 0) & (exposure > 0)
    pairs = held[:, 1:] & held[:, :-1]
    digits = 6 if held.any() and np.median(exposure[held]) < _LARGEST_IN_THOUSANDS / 1000 else 3
    fractions = (deaths[held] % 1 != 0) & np.isclose(deaths[held], deaths[held].round(digits), rtol=1e-9, atol=0)
    if not pairs.any() or fractions.mean() < 0.5 or np.median(exposure[held]) > _LARGEST_IN_THOUSANDS:
        return False
    changes = np.log(data.m[:, 1:][pairs] / data.m[:, :-1][pairs])
    return bool(np.median(changes**2 / (1 / deaths[:, 1:][pairs] + 1 / deaths[:, :-1][pairs])) < _TOO_STEADY)


def share_one_exposure(series: Sequence[MortalityData]) -> bool:
    """Whether males and females were given the same exposures, and not a round number for every cell."""
    both = [data.exposure for data in series if data.series in ("male", "female")]
    same = len(both) == 2 and np.array_equal(both[0], both[1], equal_nan=True)
    return same and len(np.unique(both[0][np.isfinite(both[0])])) > 1
