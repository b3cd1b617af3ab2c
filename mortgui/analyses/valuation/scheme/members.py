"""The study's scheme at the valuation date: who is in it, and which basis each life follows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from mortgui.analyses.valuation.annuity_terms import AnnuityOptions, annuity_of, note_curve, start_of, valuation_date
from mortgui.analyses.valuation.on_the_basis import Need, need_problems, youngest_covered
from mortgui.analyses.valuation.scheme.options import PortfolioOptions
from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.members import DEFERRED, DEPENDANT, members_at
from mortgui.engine.valuation.cash_flows import Book
from mortgui.engine.valuation.lives import Lives
from mortgui.engine.valuation.mortality import FromBirth, Mortality
from mortgui.example_scheme import SOURCE, example_members
from mortgui.findings import CHOOSE_A_FILE, Finding, Remedy, doubt
from mortgui.options import Records
from mortgui.options.records import labelled
from mortgui.progress import Progress
from mortgui.study.basis import Bases, BasisOptions
from mortgui.study.basis.kinds import SEXES, SPOUSES
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.study import Study
from mortgui.wording import counted, listed

# What of the annuity's options a scheme shares.
SHARED_TERMS = ("date", "interest", "curve", "timing", "frequency", "fractional", "overlap", "mortality")
IMPORT_MEMBERS = Remedy("Import members…", (("portfolio.lives", CHOOSE_A_FILE),))

Kind = tuple[str, tuple[str, ...]]  # a sex, and the groups that have a basis of their own
_AS_SPOUSE = (SPOUSES, "spouse")


@dataclass(frozen=True, eq=False)
class Scheme:
    """`lives.table` and `lives.spouse_table` count through `kinds`."""

    records: Records
    is_invented: bool
    lives: Lives
    kinds: tuple[Kind, ...]
    closure_age: int
    standing: Floats
    spouses_assumed: int

    @cached_property
    def book(self) -> Book:
        return Book(self.lives, self.closure_age)

    @cached_property
    def need(self) -> Need:
        ages = np.r_[self.lives.age, self.lives.spouse_age[self.lives.has_spouse()]]
        sexes, youngest = tuple(dict.fromkeys(sex for sex, _ in self.kinds)), int(ages.min())
        return Need(sexes, youngest, self.closure_age, self.closure_age + 1 - youngest)

    @property
    def sex(self) -> Ints:
        return self.records.columns["sex"].astype(np.int64)

    @property
    def money(self) -> str:
        return "#,##0" if self.lives.count @ self.lives.amount >= 1000 else "#,##0.000"

    @property
    def described(self) -> str:
        """'1,234 members and their spouses'."""
        members = counted(round(self.lives.count.sum()), "invented " * self.is_invented + "member")
        return members + " and their spouses" * bool(self.lives.has_spouse().any())

    def rates(self, bases: Bases) -> list[Mortality]:
        each = [bases.of(sex, groups) for sex, groups in self.kinds]
        return [FromBirth(basis) if self.need.youngest < basis.first_age else basis for basis in each]

    def valuer(self, study: Study) -> Callable[[Bases, Progress], Floats]:
        """What gives the liability on each path of some bases, on the study's terms."""
        annuity, start = annuity_of(study), start_of(study)
        return lambda bases, share: self.book.values(self.rates(bases), start, annuity.terms, annuity.mortality, share)

    def statuses(self) -> tuple[list[str], Ints]:
        """The labels, and each member's among them."""
        if "status" in self.records.columns:
            labels, codes = labelled(self.records.columns["status"])
            return [label or "Not stated" for label in labels], codes
        return ["In payment", "Deferred"], (self.lives.deferment > 0).astype(np.int64)

    def rows(self, chosen: np.ndarray) -> str:
        """'2 members (numbers 1 and 7 in the file)'. Notes reach the PDF, and some IDs hold a date of birth."""
        rows = np.flatnonzero(chosen)
        names = listed([*(rows[:3] + 1).tolist(), *["others"] * (rows.size > 3)])
        return f"{counted(rows.size, 'member')} (number{'s' * (rows.size > 1)} {names} in the file)"


def scheme_of(study: Study) -> Scheme:
    options, settings = study.settings.of(PortfolioOptions), study.settings
    if options.lives is not None:
        records = options.lives
    elif options.invented == "scheme":
        records = example_members()
    else:
        records = _few_annuitants(study)
    groups = frozenset(rule.group.casefold() for rule in settings.of(BasisOptions).groups)
    closure, overlap = settings.of(ProjectionOptions).closure_age, settings.of(AnnuityOptions).overlap
    return _scheme(records, options.changed(specimen=None), valuation_date(study), groups, closure, overlap)


@lru_cache(maxsize=1)  # the window checks its settings at every change
def _scheme(
    records: Records, options: PortfolioOptions, date: str, groups: frozenset[str], closure_age: int, overlap: bool
) -> Scheme:
    held = members_at(records, np.datetime64(date))
    sex, is_dependant = held["sex"].astype(np.int64), held["standing"] == DEPENDANT
    if "spouse_amount" not in records.columns:
        held["spouse_amount"] = options.spouse_share * held["amount"]
    if "escalation" not in records.columns:
        held["escalation"] = np.full(len(records), options.increases)
    known = ~np.isnan(held["spouse_age"])
    spouse_sex = np.where(np.isnan(held["spouse_sex"]), 1 - sex, held["spouse_sex"]).astype(np.int64)
    assumed_age = np.clip(held["age"] - options.age_gap * (spouse_sex - sex), 0, closure_age - 1)
    married = np.where(np.isnan(held["married"]), np.where(known, 1.0, options.married), held["married"])
    spouse_amount = np.nan_to_num(held["spouse_amount"]) * ~is_dependant
    has_spouse = spouse_amount * married > 0

    own_groups, codes = _groups_of(records, groups, is_dependant)
    spouse_groups = tuple(sorted(groups.intersection(_AS_SPOUSE)))
    every = [(name, each) for name in SEXES for each in (*own_groups, spouse_groups)]
    own, others = sex * (len(own_groups) + 1) + codes, spouse_sex * (len(own_groups) + 1) + len(own_groups)
    kinds = tuple(dict.fromkeys(every[each] for each in np.unique(np.r_[own, others[has_spouse]])))
    table = np.array([kinds.index(each) if each in kinds else 0 for each in every])
    lives = Lives.of(
        **{name: held[name] for name in ("age", "amount", "deferment", "escalation", "count", "guarantee")},
        spouse_amount=spouse_amount, spouse_age=np.where(known, held["spouse_age"], assumed_age), married=married,
        table=table[own], spouse_table=table[others], overlap=overlap, spouse_waits=options.spouse_waits,
    )  # fmt: skip
    is_invented = options.lives is None or records.source == SOURCE
    assumed = int(np.count_nonzero(has_spouse & ~known))
    return Scheme(records, is_invented, lives, kinds, closure_age, held["standing"], assumed)


def label_columns(records: Records) -> list[str]:
    return [name for name in records.columns if name in ("status", "group") or name.startswith("group:")]


def _groups_of(records: Records, named: frozenset[str], is_dependant: np.ndarray) -> tuple[list[tuple[str, ...]], Ints]:
    """The different sets of `named` groups that members are in, and each member's among them."""
    names, within = sorted(named), np.zeros((len(named), len(records)), dtype=bool)
    for column in label_columns(records) if named else ():
        labels, codes = labelled(records.columns[column])
        within |= np.array([[label.strip().casefold() == name for label in labels] for name in names])[:, codes]
    within[[name in _AS_SPOUSE for name in names]] |= is_dependant
    codes = np.zeros(len(records), dtype=np.int64)
    for row in within:
        codes = np.unique(2 * codes + row, return_inverse=True)[1]
    examples = np.unique(codes, return_index=True)[1]
    return [tuple(name for name, is_in in zip(names, within[:, row], strict=True) if is_in) for row in examples], codes


def _few_annuitants(study: Study) -> Records:
    held = study.dataset.series_of(study.data.population)
    sexes = [float(code) for code, name in enumerate(SEXES) if name in held] or [0.0]
    first, last = study.ages
    age, sex = (each.ravel() for each in np.meshgrid(np.arange(first, last + 1.0, 5), sexes))
    count = np.round(60 * 0.95 ** (age - first)) + 1
    return Records("An illustration", {"age": age, "sex": sex, "amount": np.full(age.size, 10_000.0), "count": count})


def scheme_problems(study: Study) -> dict[str, str]:
    scheme, key = scheme_of(study), "portfolio.lives"
    lives, last = scheme.lives, scheme.closure_age - 1
    for whose, ages in (("", lives.age), ("the spouse of ", np.where(lives.has_spouse(), lives.spouse_age, 0))):
        if (unborn := ~(ages >= 0)).any():
            text = f"The valuation date is before the birth of {whose}{scheme.rows(unborn)}."
            return {key: f"{text} Choose a later date, or correct the file."}
        if (too_old := ages >= last + 1).any():
            text = f"The closure age, {last + 1}, is not above the age of {whose}{scheme.rows(too_old)}."
            return {key: f"{text} Raise it, or correct the file."}
    if not (lives.count @ (lives.amount + lives.spouse_amount * lives.married)) > 0:
        return {key: "Every pension is 0, so there is nothing to value. Check which column holds the pensions."}
    if (endless := lives.deferment + lives.guarantee > 200).any():
        return {key: f"The deferment and guarantee of {scheme.rows(endless)} last over 200 years. Correct the file."}
    return need_problems(study, scheme.need)


def note_scheme(context: Context, scheme: Scheme) -> None:
    study, lives = context.study, scheme.lives
    options = study.settings.of(PortfolioOptions)
    if scheme.is_invented:
        text = "This values an invented scheme, as an illustration, until your own members are imported."
        context.note([Finding(text, "invented", remedy=IMPORT_MEMBERS)])
    if options.lives is not None:
        context.note_records(options.lives)
    note_curve(context, scheme.need.years)
    if scheme.spouses_assumed:
        text = (
            f"The spouse's age is not given for {counted(scheme.spouses_assumed, 'member')}. A husband is taken to be "
            f"{options.age_gap:g} years older, and {options.married:.0%} to be married unless the file says."
        )
        context.note([text], "info")
    elif not lives.has_spouse().any() and not scheme.is_invented:
        context.note(["No spouses' pensions are valued. Add a column for them, or set the spouse's share."], "info")
    terms = study.settings.of(AnnuityOptions)
    if options.has_scheme and (terms.frequency, terms.timing) == ("yearly", "arrears"):
        remedy = Remedy("Pay monthly in advance", (("annuity.frequency", "monthly"), ("annuity.timing", "advance")))
        text = "Pensions are taken to be paid yearly in arrears. Most are paid monthly, which costs more."
        context.note([Finding(text, "terms", "warning", remedy=remedy)])
    if (young := lives.age < (first := youngest_covered(study))).any():
        text = (
            f"Check {scheme.rows(young)}, under age {first}. They take that age's rates until they reach it, and are "
            "valued for life, which overstates a child's pension that stops."
        )
        context.note([doubt(text)])
    if (due := (scheme.standing == DEFERRED) & (lives.deferment == 0)).any():
        text = f"Pensions not yet in payment, but with no pension age ahead, start at once: {scheme.rows(due)}."
        context.note([text], "info")
    if unmatched := _unmatched(scheme.records, study.settings.of(BasisOptions).groups):
        context.note([doubt(f"Check the basis: no member has the status or group {listed(unmatched, 'or')}.")])


def _unmatched(records: Records, rules: Sequence) -> list[str]:
    labels = (label for name in label_columns(records) if rules for label in labelled(records.columns[name])[0])
    held = {*_AS_SPOUSE, *(label.strip().casefold() for label in labels)}
    return list(dict.fromkeys(f"'{rule.group}'" for rule in rules if rule.group.casefold() not in held))
