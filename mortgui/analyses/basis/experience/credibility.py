"""The percentage of each sex's table that the experience supports."""

from typing import NamedTuple

import numpy as np

from mortgui.analyses.basis.experience.breakdowns import sex_label
from mortgui.analyses.basis.experience.measured import RULES, SEX, Measured
from mortgui.engine.basis.basis import PERCENT
from mortgui.engine.experience.ratios import FEWEST_CREDIBLE_DEATHS, FULL_CREDIBILITY_DEATHS, Credibility, Totals
from mortgui.report import Column, Item, Note, Remedy, Table
from mortgui.study.basis import Bases
from mortgui.study.basis.kinds import SEXES
from mortgui.wording import listed, runs

_HIGHEST_Q = 1 - 1e-9


class Supported(NamedTuple):
    totals: Totals  # on the standard at 100%
    credibility: Credibility
    percent: float  # NaN against national rates


def supported(cells: Measured, bases: Bases | None, by_amounts: bool) -> dict[str, Supported]:
    """Always against 100% of the table, so that using the result and measuring again counts no death twice."""
    found = {}
    for sex, part in cells.split(SEX).items():
        if bases is None:
            found[sex] = Supported(part.totals, Credibility.of(part.totals, by_amounts), np.nan)
            continue
        whose = sex if sex in SEXES else bases.sexes[0]
        rules, codes = part.factors[RULES]
        part = part.where(np.array([not bases.has_own_level(whose, each) for each in rules])[codes])
        if part.totals.expected > 0:
            q = np.minimum(part.q / bases.options.of_sex(whose, "percent"), _HIGHEST_Q)
            sums = part.sums.copy()
            sums[:, [2, 4, 5]] *= (np.log1p(-q) / np.log1p(-np.maximum(part.q, 1e-300)))[:, None]
            totals = Totals(*sums.sum(axis=0).tolist())
            credibility = Credibility.of(totals, by_amounts)
            exposure = part.amount_exposure if by_amounts else sums[:, 0]
            found[sex] = Supported(totals, credibility, _percent_of_q(q, exposure, credibility.weighted))
    return found


def credibility_items(
    found: dict[str, Supported], bases: Bases | None, by_amounts: bool, whose: str, years: np.ndarray
) -> list[Item]:
    weight = "amounts" if by_amounts else "lives"
    full = f"{FULL_CREDIBILITY_DEATHS:,}" + " times the dispersion of amounts" * by_amounts
    columns = [
        Column("Sex"),
        Column("Deaths", "#,##0"),
        Column(f"A/E by {weight}", "0.0%", "Against 100% of the table" if bases else ""),
        Column("Deaths for full credibility", "#,##0", full),
        Column("Credibility", "0.0%", f"The root of the share of them seen; none under {FEWEST_CREDIBLE_DEATHS}"),
        Column("Weighted ratio", "0.0%", "The A/E with that weight, and 100% with the rest"),
        Column("Percentage of q", "0.0%", "The percentage of the table's q that expects that ratio of deaths"),
    ][: 7 if bases else 6]  # fmt: skip
    rows = [
        [sex_label(sex), each.totals.deaths, *each.credibility, each.credibility.weighted, each.percent][: len(columns)]
        for sex, each in found.items()
    ]
    caption = "Groups with a table or a percentage of their own are left out." * bool(bases and bases.options.groups)
    table = Table("credibility", f"Credibility, by {weight}", columns, rows, caption)
    if bases is None:
        remedy = Remedy("Compare with the basis", (("experience.against", "basis"),))
        return [table, Note("A percentage can be put into the basis once it is measured on the basis.", remedy=remedy)]
    return [table, _offer(found, bases, f"by {weight}, from {whose}, {runs(years)}")]


def _offer(found: dict[str, Supported], bases: Bases, origin: str) -> Note:
    changes, shown, is_in_use = [], [], True
    for sex, (totals, credibility, exact) in found.items():
        if not credibility.weight or not PERCENT.minimum <= exact <= PERCENT.maximum:
            continue
        percent = PERCENT.text(round(exact, 3))
        shown.append(f"{percent} for {sex_label(sex).lower()}")
        for each in [sex] if sex in SEXES else bases.sexes:
            standard = bases.varied(1 / bases.options.of_sex(each, "percent")).of(each).description
            text = (
                f"{percent}: experience {origin}. A/E {credibility.ratio:.1%} on {totals.deaths:,.0f} deaths, with "
                f"credibility {credibility.weight:.0%}, against {standard}"
            )
            changes += [(f"basis.{each}_percent", percent), (f"basis.{each}_origin", text)]
            is_in_use &= PERCENT.parse(percent) == bases.options.of_sex(each, "percent")
    if not changes:
        return Note(f"With under {FEWEST_CREDIBLE_DEATHS} deaths of a sex, the experience gives no percentage.")
    if is_in_use:
        return Note(f"The basis uses the credibility-weighted percentage: {listed(shown)}.")
    text = f"Weighted by its credibility, the experience supports a percentage of {listed(shown)}."
    return Note(text, remedy=Remedy("Put this into the basis", tuple(changes)), kind="credibility")


def _percent_of_q(q: np.ndarray, exposure: np.ndarray, ratio: float) -> float:
    """A/E scales the force of mortality and a percentage scales q, which differs a little at old ages."""
    target, low, high = ratio * exposure @ np.log1p(-q), 0.0, 2 * max(ratio, 1.0)
    for _ in range(50):
        middle = (low + high) / 2
        is_too_light = exposure @ np.log1p(-np.minimum(middle * q, _HIGHEST_Q)) > target
        low, high = (middle, high) if is_too_light else (low, middle)
    return middle
