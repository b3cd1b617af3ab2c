"""Groups and references, and the models that stand on them."""

from dataclasses import replace

import numpy as np
import pytest

import mortgui as mg
from mortgui.engine.data import Dataset
from mortgui.findings import IMPLAUSIBLE
from mortgui.project.file import load_project, save_project
from mortgui.project.keys import apply_changes
from mortgui.project.project import Project
from mortgui.project.running import is_current, run_analysis
from mortgui.study import related
from mortgui.study.context import Context
from mortgui.study.study import Study

EVERYONE = mg.example_all().everyone
COUNTRY, NORTH, SOUTH, WEST, BOOK = (EVERYONE.choose(name) for name in EVERYONE.populations)
GROUP = [each for each in EVERYONE if each.population != BOOK.population]
CASES = {
    "LL": (COUNTRY, {"group": GROUP}),
    "M7-M5": (BOOK, {"reference": COUNTRY}),
    "CAE": (BOOK, {"reference": COUNTRY}),
}


def fitted(model, **options):
    return mg.fit(CASES[model][0], model, **CASES[model][1] | options)


def study_of(*members, **changes):
    study = Study(Dataset(members) if members else mg.example_all())
    return replace(study, settings=apply_changes(study.settings, ((f"selection.{k}", v) for k, v in changes.items())))


def cut(data, first=0, last=9999):
    kept = (data.years >= first) & (data.years <= last)
    return replace(data, years=data.years[kept], deaths=data.deaths[:, kept], exposure=data.exposure[:, kept])


def summed(name, *parts):
    counts = {key: sum(getattr(each, key) for each in parts) for key in ("deaths", "exposure")}
    return replace(parts[0], population=name, **counts)


def names(study):
    return [each.population for each in related.group(study)[0]]


def test_the_example_is_one_population_until_another_is_named():
    assert mg.example_all().populations == ["Simulated example"] and len(mg.example_all()) == 3
    assert mg.example_all().choose("simulated", "female").population == "Simulated example"
    assert mg.example_all().choose("book").years.size == 20


def test_the_population_is_counted_in_its_group_exactly_once():
    total = summed("Union", COUNTRY, NORTH, SOUTH)
    groups = [COUNTRY, NORTH, SOUTH], [NORTH, SOUTH], [total], [COUNTRY, total], [total, SOUTH]
    deviances = [mg.fit(COUNTRY, "LL", group=group).deviance for group in groups]
    assert deviances == pytest.approx([deviances[0]] * len(groups))
    assert mg.fit(COUNTRY, "LL", group=[NORTH]).deviance != pytest.approx(deviances[0])


def test_data_without_names_make_a_group():
    first, *others = (replace(each, population="") for each in (COUNTRY, NORTH, SOUTH))
    expected = mg.fit(COUNTRY, "LL", group=[NORTH, SOUTH]).m
    np.testing.assert_allclose(mg.fit(first, "LL", group=[first, *others]).m, expected)


def test_with_no_group_named_those_that_suit_are_taken_and_the_rest_are_named():
    kingdom, scotland = replace(SOUTH, population="United Kingdom (GBR_NP)"), replace(WEST, population="Scotland")
    study = study_of(COUNTRY, cut(NORTH, 1990), kingdom, scotland)
    assert names(study) == [COUNTRY.population, kingdom.population]
    assert "North, which has only 1990-2024; Scotland, which is part of another" in related.group(study)[1][1]
    with pytest.raises(mg.InputError, match="already counts the people of Scotland"):
        mg.fit(COUNTRY, "LL", group=[kingdom, scotland])


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("LL", {}, "LL needs a group"),
        ("LL", {"group": [COUNTRY]}, "LL needs a group"),
        ("LL", {"group": [cut(NORTH, 1990)]}, "Simulated North starts in 1990"),
        ("LL", {"group": [EVERYONE.choose("North", "female")]}, "no series 'male'"),
        ("LL", {"group": [BOOK], "ages": (20, 89), "years": (2005, 2024)}, "Simulated book has ages 50-100"),
        ("LL", {"group": [NORTH], "group_years": (1990, 2024)}, "must have every year"),
        ("CAE", {}, "name that one as the reference"),
        ("CAE", {"reference": COUNTRY}, "other than the population itself"),
        ("CAE", {"reference": SOUTH, "years": (2021, 2024)}, "too short"),
        ("M7-M5", {"reference": cut(SOUTH, last=1970)}, "no years in common"),
        ("M7-M5", {"reference": SOUTH, "reference_years": (1900, 2024)}, "covers 1965-2024"),
        ("M1", {"group": [NORTH]}, "takes no group"),
    ],
)
def test_what_cannot_work_is_refused_with_its_cause(model, options, message):
    with pytest.raises(mg.InputError, match=message):
        mg.fit(COUNTRY, model, **options)


@pytest.mark.parametrize("model", ["M7-M5", "CAE"])
def test_a_small_or_short_book_is_told_so(model):
    def thinned(share):
        deaths = np.random.default_rng(1).binomial(BOOK.deaths.astype(int), share)
        return replace(BOOK, deaths=deaths, exposure=BOOK.exposure * share)

    assert not fitted(model).warnings
    assert any("too small" in each for each in mg.fit(thinned(0.1), model, reference=COUNTRY).warnings)
    assert any("too short" in each for each in fitted(model, years=(2018, 2024)).warnings)
    with pytest.raises(mg.InputError, match="too small"):
        mg.fit(thinned(0.005), model, reference=COUNTRY)


def test_a_book_may_run_on_after_its_reference():
    fit = mg.fit(BOOK, "M7-M5", reference=cut(COUNTRY, last=2019))
    assert any("leave out 2020-2024" in each for each in fit.warnings)
    earlier = mg.simulate(fitted("M7-M5", years=(2005, 2019)), paths=10).central
    later = mg.simulate(fit, paths=10)
    assert later.first_year == later.reference.first_year == 2025
    np.testing.assert_allclose(later.central.q(75)[0, :10], earlier.q(75)[0, 5:15], rtol=1e-6)


@pytest.mark.parametrize("model", CASES)
def test_nothing_after_the_last_fitted_year_is_used(model):
    def altered(data):
        return replace(data, deaths=data.deaths * np.where(data.years > 2015, 1.5, 1))

    chosen = {"population": CASES[model][0].population, "reference_years": (1990, 2024), "group_years": (1965, 2024)}
    chosen |= {"group": "North, South"} if model == "LL" else {"reference": "example"}
    fits = (
        Context(study_of(*data, **chosen)).fit(model, years=(2005, 2015)) for data in (EVERYONE, map(altered, EVERYONE))
    )
    one, other = (mg.simulate(fit, paths=20).annuity(65, None) for fit in fits)
    np.testing.assert_array_equal(one, other)


@pytest.mark.parametrize("options", [{}, {"bootstrap": 3}, {"innovations": "t"}])
def test_the_sexes_are_simulated_with_the_estimated_covariance(options):
    fits = [mg.fit(EVERYONE.choose("example", sex), "LL", group=GROUP) for sex in ("male", "female")]
    paths = [mg.simulate(fit, 1, 20_000, **options) for fit in fits]
    assert paths[1].moving_with(paths[0]).annuity(65, 1) == pytest.approx(paths[1].annuity(65, 1))
    indices = np.vstack([*(each.reference.kappa()[0] for each in paths), *(each.kappa()[0] for each in paths)])
    covariance = fits[0].process.covariance
    sizes = np.sqrt(covariance.diagonal())
    assert np.corrcoef(indices)[0, 1] > 0.85  # refits and a fitted law have correlations of their own
    if not options:
        np.testing.assert_allclose(np.corrcoef(indices), covariance / np.outer(sizes, sizes), atol=0.02)
        np.testing.assert_allclose(indices.std(axis=1), sizes, rtol=0.02)


@pytest.mark.parametrize("model", CASES)
def test_paths_extend_split_and_share_their_reference(model):
    fit = fitted(model)
    short, long = (mg.simulate(fit, horizon, 60, parameter_uncertainty=True, bootstrap=2) for horizon in (5, 40))
    values, index = long.annuity(65, 35), long.reference.annuity(65, 35)
    np.testing.assert_array_equal(short.annuity(65, 35), values)
    part = short.chunk(slice(20, 50))
    np.testing.assert_allclose([part.annuity(65, 35), part.reference.annuity(65, 35)], [values[20:50], index[20:50]])
    assert np.corrcoef(values, index)[0, 1] > 0.8
    assert mg.simulate(mg.fit(COUNTRY, "M1"), paths=10).reference is None


@pytest.mark.parametrize("model", CASES)
def test_parameter_risk_widens_the_departure(model):
    certain, drawn = (mg.simulate(fitted(model), 20, 2000, parameter_uncertainty=flag) for flag in (False, True))
    assert drawn.kappa()[-1, 0].std() > 1.05 * certain.kappa()[-1, 0].std()


def test_a_departure_that_drifts_away_is_flagged_and_another_first_year_offered():
    drifting = 0.12 * 1.12 ** (COUNTRY.years - 2005.0).clip(max=0) * (COUNTRY.years <= 2005) + 0.12 * (
        COUNTRY.years > 2005
    )
    data = replace(NORTH, exposure=NORTH.exposure * np.exp(3 * drifting))
    report = mg.analyse("annuity", [data, SOUTH], ["LL"], population="North", years=(1975, 2005), paths=10)
    (flag,) = (note for note in report.notes if "explosive" in note.text)
    assert flag.kind == IMPLAUSIBLE
    context = Context(study_of(data, SOUTH, years=(1975, 2005)))
    assert context.standing(["M1", "LL"]).flagged[-1] == "LL"


def test_the_offered_first_year_settles(hmd):
    group = [hmd(code, sex) for code in ("BEL", "FRATNP", "GBR_NP", "NLD", "SWE") for sex in ("male", "female")]
    (flag,) = mg.fit(group[0], "LL", years=(1970, 2019), group=group).warnings
    ((key, years),) = flag.remedy.changes
    assert key == "selection.years" and not mg.fit(group[0], "LL", years=years, group=group).warnings


def test_an_implausible_reference_flags_the_book(hmd):
    fit = mg.fit(
        hmd("LUX", "female"),
        "M7-M5",
        years=(2005, 2019),
        reference=hmd("FRATNP", "female"),
        reference_years=(1970, 2019),
    )
    assert any(each.kind == IMPLAUSIBLE and "its reference" in each for each in mg.simulate(fit, paths=10).warnings)


def test_closing_the_parameters_starts_from_the_yearly_closure_and_keeps_improving(hmd):
    group = [hmd(code) for code in ("BEL", "FRATNP", "GBR_NP", "NLD", "SWE")]
    fits = (
        mg.fit(hmd("NLD"), "LL", (55, 90), (1980, 2019), group=group, closure=each) for each in ("AG2020", "AG2022")
    )
    yearly, once = (mg.simulate(fit, paths=10) for fit in fits)
    source, fit = once.source, once.fit
    last = source.older.level + source.older.loadings @ [
        fit.common.parameters.kappa[-1, 0],
        fit.parameters.kappa[-1, 0],
    ]
    top = fit.m[-11:, -1]
    line = np.polyval(np.polyfit(np.arange(80, 91), np.log(top / (1 - top)), 1), np.arange(91, 131))
    np.testing.assert_allclose(np.exp(last), 1 / (1 + np.exp(-line)))
    rising, falling = (each.central.m(110)[0, [30, 49]] for each in (yearly, once))
    assert rising[1] > rising[0] and falling[1] < falling[0]
    assert "AG2022" in once.closure_note


def test_a_result_goes_out_of_date_with_its_group_and_the_project_keeps_both(tmp_path):
    study = study_of(group="North", reference="South")
    study = replace(study, settings=apply_changes(study.settings, [("models.chosen", "LL"), ("projection.paths", 10)]))
    result = run_analysis(study, "annuity")
    save_project(tmp_path / "a.mort", Project(study).including(result))
    assert load_project(tmp_path / "a.mort").is_current("annuity")
    for name, current in (("Simulated North", False), ("Simulated South", False), ("Simulated West", True)):
        others = tuple(
            replace(each, deaths=each.deaths + 1) if (each.population, each.series) == (name, "female") else each
            for each in study.dataset.companions
        )
        assert is_current(result, replace(study, dataset=Dataset(study.dataset.members, others))) == current


def test_a_departure_that_settles_only_far_away_is_warned_of(hmd):
    group = [hmd(code, sex) for code in ("BEL", "FRATNP", "GBR_NP", "NLD", "SWE") for sex in ("male", "female")]
    fit = mg.fit(hmd("NLD", "female"), "LL", group=group, exclude_years=(2020, 2021, 2022))
    assert 0.99 < fit.process.persistence(fit.rows) < 1
    assert any("settles slowly" in each and each.remedy for each in fit.warnings)


def test_a_schemes_records_serve_as_the_book(shared, hmd):
    records = shared / "data" / "members" / "oldmort_members.csv"
    own = mg.read_experience(records, "1860-01-01", "1879-12-31").choose("oldmort_members", "female")
    fit = mg.fit(own, "M7-M5", reference=hmd("SWE", "female"))
    lives = np.where(fit.cells.used, fit.cells.exposure + fit.cells.deaths / 2, 0)
    assert np.nansum(lives * fit.q) == pytest.approx(fit.cells.deaths[fit.cells.used].sum())
    assert any("too small" in each for each in fit.warnings)
    with pytest.raises(mg.InputError, match="Open them alone"):
        mg.read_all(records, shared / "data" / "hmd" / "SWE")
