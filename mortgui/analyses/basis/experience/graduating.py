"""Each sex's experience graduated three ways, tested, and offered as the base table."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mortgui.analyses.basis.experience.breakdowns import intervals, sex_label
from mortgui.analyses.basis.experience.measured import RULES, SEX, Measured
from mortgui.analyses.basis.experience.options import METHODS, ExperienceOptions
from mortgui.analyses.presentation import drawing
from mortgui.analyses.presentation.tabulating import failed_tests
from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.experience import graduation
from mortgui.engine.experience.adherence import BAND_EDGES, FEWEST_EXPECTED, Adherence, band_shares
from mortgui.engine.experience.graduation import Graduation
from mortgui.engine.experience.ratios import FULL_CREDIBILITY_DEATHS, Totals
from mortgui.errors import InputError
from mortgui.findings import UNCONVERGED
from mortgui.report import MUTED, Axis, Chart, Column, Item, Line, Note, Remedy, Table
from mortgui.study.basis import Bases, BasisOptions
from mortgui.study.basis.kinds import SEXES
from mortgui.study.context import Context
from mortgui.wording import listed, runs

_LEVEL = 0.05
_FEWEST_EXPECTED_AT_THE_ENDS, _FEWEST_AGES, _FEWEST_DEATHS = 3, 8, 50
_COLOURS = dict(zip(METHODS, ("#0072B2", "#E69F00", "#009E73"), strict=True))
_STANDARD = "Expected"
_SEX, _METHOD = Column("Sex"), Column("Rates")


@dataclass(frozen=True, eq=False)
class Graduated:
    ages: Ints
    exposure: Floats
    deaths: Floats
    expected: Floats
    fits: dict[str, Graduation]
    chosen: str
    year: int  # the base year
    level: float  # of that year's mortality, against the average of the years pooled

    @property
    def adherence(self) -> dict[str, Adherence]:
        fitted = {METHODS[name]: (self.exposure * fit.mu, fit.n_params) for name, fit in self.fits.items()}
        return {
            name: Adherence.of(self.deaths, *each) for name, each in (fitted | {_STANDARD: (self.expected, 0)}).items()
        }


def graduation_items(
    context: Context, options: ExperienceOptions, cells: Measured, bases: Bases | None, whose: str
) -> list[Item]:
    found: dict[str, Graduated] = {}
    failures: list[Item] = []
    for sex, part in cells.split(SEX).items():
        if bases is not None:
            # A group's own terms apply on top of the table, so its deaths would count twice.
            (rules, codes), basis_sex = part.factors[RULES], sex if sex in SEXES else bases.sexes[0]
            part = part.where(np.array([bases.of(basis_sex, each) is bases.of(basis_sex) for each in rules])[codes])
        try:
            found[sex] = _graduated(part, options, context.study.selection.pandemic_years)
        except InputError as error:
            failures.append(Note(f"{sex_label(sex)} were not graduated. {error}"))
    for sex, each in found.items():
        for name in (name for name, fit in each.fits.items() if not fit.converged):
            text = f"{sex_label(sex)}: the {METHODS[name]} graduation did not converge."
            failures.append(Note(text, "warning", kind=UNCONVERGED, subject=METHODS[name]))
    if not found:
        return failures
    _state_values(context, found)
    offer = _offer(context.study.settings.of(BasisOptions), found, f"{whose} {runs(cells.year)}")
    charts = [_chart(sex, each) for sex, each in found.items()]
    return [*failures, *charts, _fits(found), _tests(found), *offer, _deviations(found), _rates(found)]


def _state_values(context: Context, found: dict[str, Graduated]) -> None:
    values = {
        "graduation": [METHODS[each.chosen] for each in found.values()],
        "graduation_ages": [runs(each.ages) for each in found.values()],
        "smoothing": [_formula(each.fits["whittaker"]).removeprefix("Smoothing ") for each in found.values()],
    }
    for name, by_sex in values.items():
        each_sex = (f"{value} for {sex_label(sex).lower()}" for sex, value in zip(found, by_sex, strict=True))
        context.state_value(ExperienceOptions, name, listed(each_sex) if len(set(by_sex)) > 1 else by_sex[0])


def _graduated(cells: Measured, options: ExperienceOptions, pandemic: tuple[int, int]) -> Graduated:
    exposure, deaths, expected = (np.bincount(cells.age, each).astype(float) for each in cells.sums[:, :3].T)
    if options.graduation_ages is None:
        enough = expected * deaths.sum() / max(expected.sum(), 1e-300) >= _FEWEST_EXPECTED_AT_THE_ENDS
    else:
        enough = np.isin(np.arange(exposure.size), range(options.graduation_ages[0], options.graduation_ages[1] + 1))
    held = np.flatnonzero(enough & (exposure > 0))
    ages = np.arange(held[0], held[-1] + 1) if held.size else held
    if held.size < _FEWEST_AGES or deaths[ages].sum() < _FEWEST_DEATHS:
        raise InputError(f"That needs {_FEWEST_DEATHS} deaths, and {_FEWEST_AGES} ages with enough of them.")
    counts = ages, deaths[ages], exposure[ages]
    fits = {
        "gompertz": graduation.gompertz(*counts),
        "makeham": graduation.makeham(*counts),
        "whittaker": graduation.whittaker_henderson(*counts, options.smoothing),
    }
    # A negative constant bends Makeham's curve towards zero just below the ages graduated.
    unsound = {name: not fit.converged or (name == "makeham" and fit.parameters[0] < 0) for name, fit in fits.items()}
    chosen = options.graduation or min(fits, key=lambda name: (unsound[name], round(fits[name].aic, 1)))
    base = _base_year(cells.where(np.isin(cells.age, ages)), pandemic)
    return Graduated(ages, exposure[ages], deaths[ages], expected[ages], fits, chosen, *base)


def _base_year(cells: Measured, pandemic: tuple[int, int]) -> tuple[int, float]:
    """The ordinary year nearest the middle of the deaths; and the deaths expected had its rates held throughout, over
    those expected. Without that ratio, a basis would improve the average of the years as if it were that one year."""
    exposure, deaths, expected = cells.sums[:, :3].T
    years, middle = np.unique(cells.year[expected > 0]).tolist(), np.average(cells.year, weights=deaths)
    year = min(years, key=lambda each: (pandemic[0] <= each <= pandemic[1], abs(each - middle)))
    exposure_then, expected_then = (
        np.bincount(cells.age, each * (cells.year == year)) for each in (exposure, expected)
    )
    held = exposure_then[cells.age] > 0
    ages = cells.age[held]
    return year, float(exposure[held] @ (expected_then[ages] / exposure_then[ages]) / expected[held].sum())


def _chart(sex: str, found: Graduated) -> Chart:
    crude = np.array([Totals(0, *each, 0, 0, 0).by_lives for each in zip(found.deaths, found.exposure, strict=True)])
    lines = [Line(METHODS[name], found.ages, fit.mu, _COLOURS[name]) for name, fit in found.fits.items()]
    standard = Line(
        _STANDARD, found.ages, found.expected / np.where(found.exposure > 0, found.exposure, np.nan), MUTED, "dash"
    )
    layers = [*intervals("Crude", found.ages, np.where(crude[:, :1] > 0, crude, np.nan), MUTED), standard, *lines]
    title = f"{sex_label(sex)}: graduated rates"
    return Chart(
        title, drawing.AGE, Axis("Force of mortality", "0.0%", log=True), layers, "By lives, with 95% intervals."
    )


def _fits(found: dict[str, Graduated]) -> Table:
    columns = [
        _SEX, _METHOD, Column("Ages"), Column("Parameters", "0.0"), Column("Deviance", "0.00"),
        Column("AIC", "0.00", "The deviance plus twice the parameters"),
        Column("Formula", help="For the force of mortality at exact age x"),
    ]  # fmt: skip
    rows = [
        [sex_label(sex), METHODS[name], runs(each.ages), fit.n_params, fit.deviance, fit.aic, _formula(fit)]
        for sex, each in found.items()
        for name, fit in each.fits.items()
    ]
    return Table("graduation", "Graduations", columns, rows)


def _formula(fit: Graduation) -> str:
    if fit.smoothing is not None:
        return f"Smoothing {fit.smoothing:,.0f}" if fit.smoothing >= 10 else f"Smoothing {fit.smoothing:g}"
    *constant, level, slope = fit.parameters
    return "".join(f"{each:.6f} + " for each in constant) + f"exp({level:.5f} + {slope:.6f} (x − {fit.centre:g}))"


def _tests(found: dict[str, Graduated]) -> Table:
    columns = [
        _SEX, _METHOD, Column("Chi-square", "0.0"), Column("Degrees of freedom", "0.0"),
        Column("p: chi-square", "0.000"),
        Column("p: signs", "0.000", "Too many or too few ages with more deaths than expected"),
        Column("p: grouping", "0.000", "Too few runs of such ages"),
        Column("p: serial", "0.000", "Positive correlation between neighbouring ages"),
        Column("p: cumulative", "0.000", "The total deviation; blank for a graduation, which makes it nearly zero"),
    ]  # fmt: skip
    rows = [
        [
            sex_label(sex), name, test.chi_square, test.degrees, test.p_chi_square, test.p_signs, test.p_groups,
            test.p_serial, test.p_cumulative if name == _STANDARD else None,
        ]
        for sex, each in found.items()
        for name, test in each.adherence.items()
    ]  # fmt: skip
    caption = f"Marked tests fail at {_LEVEL:.0%}. Ages are pooled until each expects {FEWEST_EXPECTED:g} deaths."
    return Table(
        "graduation-tests", "Tests of the graduations", columns, rows, caption, failed_tests(columns, rows, _LEVEL)
    )


def _deviations(found: dict[str, Graduated]) -> Table:
    inner = [f"{low:g} to {high:g}" for low, high in pairwise(BAND_EDGES)]
    bands = [Column(title, "0") for title in (f"Below {BAND_EDGES[0]:g}", *inner, f"Above {BAND_EDGES[-1]:g}")]
    rows = [
        [sex_label(sex), name, *test.band_counts]
        for sex, each in found.items()
        for name, test in each.adherence.items()
    ]
    caption = f"Counts of ages. Right rates would share them as {listed(f'{each:.0%}' for each in band_shares())}."
    return Table("deviations", "Standardised deviations", [_SEX, _METHOD, *bands], rows, caption)


def _rates(found: dict[str, Graduated]) -> Table:
    columns = [_SEX, Column("Age", "0"), Column("Years of exposure", "#,##0.0"), Column("Deaths", "#,##0")]
    columns += [Column(f"{name} q", "0.000000") for name in METHODS.values()]
    rows = [
        [sex_label(sex), *row]
        for sex, each in found.items()
        for row in zip(each.ages, each.exposure, each.deaths, *(fit.q for fit in each.fits.values()), strict=True)
    ]
    return Table("graduated-rates", "Graduated rates", columns, rows, detail=True)


def _offer(basis: BasisOptions, found: dict[str, Graduated], whose: str) -> list[Item]:
    usable = {sex: each for sex, each in found.items() if each.fits[each.chosen].converged}
    years, changes = {sex: basis.base_year_of(sex) for sex in SEXES}, []
    for label, each in usable.items():
        in_base_year = -np.expm1(-each.level * each.fits[each.chosen].mu)
        rates = "".join(f"{age},{q!r}\n" for age, q in zip(each.ages, in_base_year.tolist(), strict=True))
        for sex in [label] if label in SEXES else SEXES:
            name = f"{METHODS[each.chosen]} graduation of {sex_label(label).lower()} in {whose}"
            name += f" at the level of {each.year}" * (round(each.level, 3) != 1)
            years[sex] = each.year
            terms = {
                "table": f"{re.sub(r'[,;/]', '', name)}\nAge,q\n{rates}",
                "percent": "100%",
                "rating": "0",
                "origin": "",
                "younger": "",
            }
            changes += [(f"basis.{sex}_{key}", value) for key, value in terms.items()]
    if not changes:
        return []
    first = years["male"] or years["female"]
    changes += [
        ("basis.base_year", str(first)),
        ("basis.female_base_year", str(years["female"] or "") * (years["female"] != first)),
    ]
    which = listed(
        f"{METHODS[each.chosen]} for {sex_label(sex).lower()} (ages {runs(each.ages)}, "
        + f"times {each.level:.3f} for the " * (round(each.level, 3) != 1)
        + f"base year {each.year})"
        for sex, each in usable.items()
    )
    text = f"The graduation by lives can be the base table: {which}. The basis extends it to other ages."
    if basis.groups:
        text += " Groups' own percentages and ratings would then apply to it, so measure them again."
    if min(each.deaths.sum() for each in usable.values()) < FULL_CREDIBILITY_DEATHS:
        text += f" With under {FULL_CREDIBILITY_DEATHS:,} deaths of a sex, a percentage of a standard table is safer."
    return [Note(text, remedy=Remedy("Use as the base table", tuple(changes)), kind="graduation")]
