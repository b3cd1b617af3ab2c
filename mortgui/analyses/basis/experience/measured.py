"""The records as cells of actual and expected deaths, labelled by every way in which they are broken down."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mortgui.analyses.basis.experience.options import ExperienceOptions
from mortgui.analyses.basis.experience.source import basis_q, national_data, observed_m, sexes_of
from mortgui.engine.arrays import Floats, Ints, Mask
from mortgui.engine.experience.exposure import is_grouped, tabulate
from mortgui.engine.experience.ratios import Totals
from mortgui.errors import InputError
from mortgui.options.records import Records, is_text, labelled
from mortgui.study.basis import Bases
from mortgui.study.basis.kinds import SEXES, SPOUSES
from mortgui.study.context import Context
from mortgui.wording import counted, listed, runs

SEX, AMOUNT, RULES = "Sex", "Amount", "rules"
_MOST_LEVELS = 50
_MOST_CODES = 1000  # in one pass over the records, since each has its own cells


class Factor(NamedTuple):
    labels: Sequence[Any]
    codes: Ints


@dataclass(frozen=True, eq=False)
class Measured:
    """A row for each cell. `sums` has a column for each field of `Totals`; `q` is NaN unless it is the basis's."""

    age: Ints
    year: Ints
    sums: Floats
    factors: dict[str, Factor]
    q: Floats
    amount_exposure: Floats

    def where(self, rows: Mask) -> "Measured":
        factors = {name: Factor(labels, codes[rows]) for name, (labels, codes) in self.factors.items()}
        return Measured(
            self.age[rows], self.year[rows], self.sums[rows], factors, self.q[rows], self.amount_exposure[rows]
        )

    @property
    def totals(self) -> Totals:
        return Totals(*self.sums.sum(axis=0).tolist())

    def split(self, name: str) -> dict[Any, "Measured"]:
        labels, codes = self.factors[name]
        return {labels[code]: self.where(codes == code) for code in np.unique(codes).tolist()}

    def by(self, keys: Ints) -> dict[int, Totals]:
        return {key: Totals(*self.sums[keys == key].sum(axis=0).tolist()) for key in np.unique(keys).tolist()}


def measure(context: Context, options: ExperienceOptions, records: Records, bases: Bases | None) -> list[Measured]:
    """The same experience once or more, to hold every factor between them. With no `bases`, on national rates."""
    sexes = sexes_of(context.study, records)
    by_sex = "sex" in records.columns
    sex = (
        Factor(SEXES, records.columns["sex"].astype(np.int64)) if by_sex else Factor(sexes, np.zeros(len(records), int))
    )
    groups = {name.removeprefix("group:"): Factor(*labelled(each)) for name, each in _group_columns(records)}
    always = {SEX: sex, RULES: _rules(groups, bases, len(records))}
    used = {name for names in always[RULES].labels for name in names}
    named = dict.fromkeys(rule.group for rule in (bases.options.groups if bases else ()))
    if absent := [f"'{name}'" for name in named if name.casefold() not in used]:
        text = f"No record is in the group {listed(absent, 'or')}, so its terms in the basis are not used here."
        context.note([text], "info" if absent == [f"'{SPOUSES}'"] else "warning")
    if crowded := [name for name, factor in groups.items() if len(factor.labels) > _MOST_LEVELS]:
        context.note(
            [f"There is no breakdown by {name}, which has over {_MOST_LEVELS} values." for name in crowded], "info"
        )
    others = {
        f"{name} (as given)" if name in (SEX, AMOUNT, RULES) else name: groups[name]
        for name in groups
        if name not in crowded
    }
    if "amount" in records.columns and not is_grouped(records):
        others = {AMOUNT: _amount_bands(records.columns["amount"], options.amount_bands)} | others
    passes: list[Measured] = []
    for factors, _ in context.progress.part(0.3, 0.9, "Exposure").over(list(_batches(always, others))):
        everything = _cells(context, options, records, factors, bases)
        passes.append(_kept(context if not passes else context.quietly(), options, everything))
    return passes


def _group_columns(records: Records) -> Iterator[tuple[str, Any]]:
    return ((name, column) for name, column in records.columns.items() if is_text(column) and name != "id")


def _rules(groups: dict[str, Factor], bases: Bases | None, count: int) -> Factor:
    """Which of the groups with a basis of their own each record is in."""
    named = [] if bases is None else list(dict.fromkeys(rule.group.casefold() for rule in bases.options.groups))
    inside = np.zeros(count, np.int64)
    for place, name in enumerate(named[:62]):
        for labels, codes in groups.values():
            inside |= np.array([_is_named(label, name) for label in labels])[codes] << place
    different, codes = np.unique(inside, return_inverse=True)
    return Factor(
        [tuple(n for place, n in enumerate(named) if bits >> place & 1) for bits in different.tolist()], codes
    )


def _is_named(label: str, name: str) -> int:
    label = label.strip().casefold()
    return int(label == name or (name == SPOUSES and label.startswith(("spouse", "widow", "dependa", "depende"))))


def _amount_bands(amounts: Floats, edges: Sequence[float] | None) -> Factor:
    if edges is None:
        edges = [float(f"{each:.2g}") for each in np.quantile(amounts, (0.25, 0.5, 0.75))]
    edges = sorted({edge for edge in edges if edge > amounts.min()})
    shown = [f"{edge:,.10g}" for edge in edges]
    inner = [f"{low} to under {high}" for low, high in pairwise(shown)]
    labels = [f"Under {shown[0]}", *inner, f"{shown[-1]} and over"] if edges else ["All"]
    return Factor(labels, np.searchsorted(edges, amounts, side="right"))


def _batches(always: dict[str, Factor], others: dict[str, Factor]) -> Iterator[dict[str, Factor]]:
    batch = dict(always)
    for name, factor in others.items():
        if len(batch) > len(always) and np.prod([len(each.labels) for each in (*batch.values(), factor)]) > _MOST_CODES:
            yield batch
            batch = dict(always)
        batch[name] = factor
    yield batch


def _cells(
    context: Context, options: ExperienceOptions, records: Records, factors: dict[str, Factor], bases: Bases | None
) -> Measured:
    shape = [len(factor.labels) for factor in factors.values()]
    codes = np.ravel_multi_index([factor.codes for factor in factors.values()], shape)
    cells = tabulate(records, options.start, options.end, np.asarray(codes))
    of_cells = zip(factors.items(), np.unravel_index(cells.code, shape), strict=True)
    factors = {name: Factor(factor.labels, each) for (name, factor), each in of_cells}
    m, q = np.full((2, cells.age.size), np.nan)
    (sexes, sex), (rules, rule) = factors[SEX], factors[RULES]
    for each_sex, each_rule in np.unique(np.column_stack([sex, rule]), axis=0).tolist():
        rows = (sex == each_sex) & (rule == each_rule)
        if bases is not None:
            basis = bases.of(sexes[each_sex] if sexes[each_sex] in SEXES else bases.sexes[0], rules[each_rule])
            q[rows] = basis_q(basis, cells.age[rows], cells.year[rows])
            m[rows] = -np.log1p(-q[rows])
        elif (data := national_data(context.study, sexes[each_sex])) is not None:
            m[rows] = observed_m(data, cells.age[rows], cells.year[rows])
    paid, paid_deaths, squared = (
        np.full(m.size, np.nan) if each is None else each
        for each in (cells.amount_exposure, cells.amount_deaths, cells.amount2_exposure)
    )
    sums = np.column_stack([cells.exposure, cells.deaths, cells.exposure * m, paid_deaths, paid * m, squared * m])
    return Measured(cells.age, cells.year, sums, factors, q, paid)


def _kept(context: Context, options: ExperienceOptions, cells: Measured) -> Measured:
    """Without what the user left out, and without what has no expected rate; both are reported."""
    (first, last), (youngest, oldest) = context.study.selection.pandemic_years, options.ages or (0, 999)
    left_out = np.isin(cells.year, [*options.exclude_years, *range(first, (last + 1) * options.leave_out_pandemic)])
    wanted = (cells.age >= youngest) & (cells.age <= oldest)
    if (wanted & left_out).any():
        context.note(
            [f"Left out by choice: {runs(cells.year[wanted & left_out])}, {_size(cells, wanted & left_out)}."], "info"
        )
    wanted &= ~left_out
    if not wanted.any():
        raise InputError("No exposure is left in the ages and years chosen. Widen them.")
    rated = wanted & np.isfinite(cells.sums[:, 2])
    standard = "The basis has" if options.against == "basis" else "The national data have"
    if not cells.sums[rated, 2].sum() > 0:
        where = f"ages {runs(cells.age[wanted])} in {runs(cells.year[wanted])}"
        raise InputError(f"{standard} no rates for {where}. Open or fit data that cover those years.")
    if (lacking := wanted & ~rated).any():
        years = np.setdiff1d(cells.year[lacking], cells.year[rated])
        ages = cells.age[lacking & ~np.isin(cells.year, years)]
        at = f"{'some years at ' * bool(np.isin(ages, cells.age[rated]).any())}age {runs(ages)}"
        where = " or ".join([runs(years)] * bool(years.size) + [at] * bool(ages.size))
        is_slight = cells.sums[lacking, 1].sum() <= 0.005 * cells.sums[rated, 1].sum() and not years.size
        context.note(
            [f"{standard} no rates for {where}. Left out: {_size(cells, lacking)}."], "info" if is_slight else "warning"
        )
    return cells.where(rated)


def _size(cells: Measured, rows: Mask) -> str:
    totals = cells.where(rows).totals
    return f"{counted(round(totals.deaths), 'death')} in {totals.exposure:,.0f} years of exposure"
