import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from openpyxl import load_workbook

from mortgui.engine.data import UNSPECIFIED
from mortgui.errors import InputError
from mortgui.importers import ImportOptions, Pasted, read_dataset, write_template
from tests.importers.forms import AGES, SEXES, YEARS, counts, long_rows, matrix_rows, write_book, write_text

DEATHS, EXPOSURE = counts(1)["deaths", "male"], counts(1)["exposure", "male"]


def pasted(rows):
    return Pasted("\n".join("\t".join(map(str, row)) for row in rows))


def headed(*headings):
    return [list(headings), *long_rows()[1:]]


def check(dataset, population=None):
    data = dataset.choose(population)
    assert (data.ages.tolist(), data.years.tolist()) == (list(AGES), list(YEARS))
    assert_array_equal(data.deaths, DEATHS)
    assert_array_equal(data.exposure, EXPOSURE)
    return data


def noted(data, text):
    return any(text in note for note in data.notes)


def test_a_clean_table_needs_no_notes_and_states_no_sex():
    data = check(read_dataset(pasted(long_rows())))
    assert (data.series, data.open_age, data.notes) == (UNSPECIFIED, None, ())


@pytest.mark.parametrize(
    "headings",
    [
        ("t", "x", "Dx", "Ex"),
        ("Year of death", "Age at death", "No. of deaths", "Person-years"),
        ("calendar_year", "attained_age", "actual_deaths", "central_etr"),
        ("Period", "Age (years)", "Total deaths", "Mid-year population"),
        ("Year", "Age", "Deaths", "Risico"),
        ("Year", "Age", "Deaths at age x", "Population aged x"),
        ("a", "b", "c", "f"),
    ],
)
def test_other_headings(headings):
    check(read_dataset(pasted(headed(*headings))))


def test_no_headings_at_all():
    assert noted(check(read_dataset(pasted(long_rows()[1:]))), "by their sizes")


@pytest.mark.parametrize("order", [1, -1])
def test_unlabelled_files_are_told_apart_by_size(tmp_path, order):
    files = [write_text(tmp_path / f"{n}.csv", matrix_rows(m)) for n, m in (("1", "exposure"), ("2", "deaths"))]
    assert noted(check(read_dataset(*files[::order])), "2.csv was read as deaths")


def test_two_unlabelled_tables_of_deaths_are_not_taken_for_a_pair():
    small = [[row[0], *(cell and cell / 10 for cell in row[1:])] for row in matrix_rows("deaths")[1:]]
    with pytest.raises(InputError, match="set their roles"):
        read_dataset(pasted(matrix_rows("deaths")), pasted([["Age", *YEARS], *small]))


def test_tables_side_by_side(tmp_path):
    body = [[*left, "", *right] for left, right in zip(matrix_rows("exposure"), matrix_rows("deaths"), strict=True)]
    rows = [["Males"], ["Exposure", *[""] * (len(YEARS) + 1), "Deaths"], *body]
    assert check(read_dataset(write_book(tmp_path / "a.xlsx", {"Sheet1": rows}))).series == "male"


def test_a_title_in_the_corner_cell():
    tables = ([[f"Female {measure}", *YEARS], *matrix_rows(measure)[1:]] for measure in ("deaths", "exposure"))
    assert check(read_dataset(*map(pasted, tables))).series == "female"


def test_details_listed_above_the_headings():
    data = check(read_dataset(pasted([["Country", "Isle of Man"], ["Sex", "Female"], *long_rows()])))
    assert data.label == "Isle of Man, females"


def test_subtotals_from_a_pivot_table():
    rows = [each for row in long_rows() for each in [row, *[[f"{row[0]} Total", "", 1, 2]] * (row[1] == AGES[-1])]]
    check(read_dataset(pasted(rows)))


def test_a_sheet_for_each_year(tmp_path):
    sheets = {str(y): [["Age", "Deaths", "Exposure"], *(r[1:] for r in long_rows() if r[0] == y)] for y in YEARS}
    check(read_dataset(write_book(tmp_path / "a.xlsx", sheets)))


def test_blocks_under_one_heading_row():
    rows = [long_rows()[0], ["Females"], *long_rows("female")[1:], [], ["Males"], *long_rows()[1:]]
    dataset = read_dataset(pasted(rows))
    assert len(dataset) == 2
    check(dataset)


def test_regions_in_nested_blocks_stay_apart():
    rows = []
    for region, source in (("North", "female"), ("South", "male")):
        rows += [[region], ["Deaths"], *matrix_rows("deaths", source), ["Exposure"], *matrix_rows("exposure", source)]
    dataset = read_dataset(pasted(rows))
    assert dataset.populations == ["North", "South"]
    check(dataset, "South")


@pytest.mark.parametrize("heading", ["Region", "Smoker class"])
def test_a_total_and_its_parts_are_separate_populations(heading):
    rows = [[heading, *long_rows()[0]]]
    rows += [[name, *row] for name, source in (("Total", "male"), ("East", "female")) for row in long_rows(source)[1:]]
    dataset = read_dataset(pasted(rows))
    assert dataset.populations == ["Total", "East"]
    check(dataset, "Total")


def test_files_for_different_years_are_joined(tmp_path):
    head, *rows = long_rows()
    parts = {"data 2001-2003.csv": rows[:36], "data 2004-2006.csv": rows[36:]}
    check(read_dataset(*(write_text(tmp_path / name, [head, *part]) for name, part in parts.items())))


def test_files_named_for_different_places_are_paired_only_with_a_warning(tmp_path):
    deaths = write_text(tmp_path / "deaths_spain.csv", matrix_rows("deaths"))
    exposure = write_text(tmp_path / "exposure_france.csv", matrix_rows("exposure"))
    assert noted(check(read_dataset(deaths, exposure)), "Check that 'spain' and 'france'")


@pytest.mark.parametrize("labels", [("M", "F"), ("H", "M"), ("M", "V"), ("1", "2"), ("1: Males", "2: Females")])
def test_codes_for_the_sexes(labels):
    rows = [[label, *row] for label, sex in zip(labels, SEXES, strict=True) for row in long_rows(sex)[1:]]
    assert check(read_dataset(pasted([["Sex", *long_rows()[0]], *rows]))).series == "male"


def test_subtotals_and_unknown_ages_are_left_out():
    extra = [[label, *[99] * len(YEARS)] for label in ("60-64", "65+", "Unknown", "All ages")]
    data = check(
        read_dataset(pasted([["Deaths"], *matrix_rows("deaths"), *extra, ["Exposure"], *matrix_rows("exposure")]))
    )
    assert data.open_age is None
    assert noted(data, "unknown age")
    assert noted(data, "65 and over")


def test_rows_of_another_measure_are_named():
    rows = [[name, *row] for name in ("deaths", "exposure") for row in matrix_rows(name)[1:]]
    data = check(read_dataset(pasted([["Measure", "Age", *YEARS], *rows, ["lapses", *rows[0][1:]]])))
    assert noted(data, "'lapses'")


def test_an_open_group_is_matched_by_adding_up_the_finer_table():
    deaths, exposure = matrix_rows("deaths")[:-2], matrix_rows("exposure")
    deaths[-1][0], exposure[-1][0] = "69+", "71+"
    data = read_dataset(pasted([["Deaths"], *deaths]), pasted([["Exposure"], *exposure])).choose()
    assert data.open_age == data.ages[-1] == 69
    assert_allclose(data.exposure[-1], EXPOSURE[-3:].sum(axis=0))


def test_an_open_group_never_meets_a_single_age():
    deaths = matrix_rows("deaths")[:-2]
    deaths[-1][0] = "69+"
    data = read_dataset(pasted([["Deaths"], *deaths]), pasted([["Exposure"], *matrix_rows("exposure")])).choose()
    assert (data.ages[-1], data.open_age) == (68, None)


def test_repeats_that_agree_count_once_and_gaps_are_reported():
    assert noted(check(read_dataset(pasted(long_rows() + long_rows()[1:3]))), "counted once")
    data = read_dataset(pasted([row for row in long_rows() if row[0] != 2004])).choose()
    assert np.isnan(data.deaths[:, 3]).all()
    assert noted(data, "year 2004")


@pytest.mark.parametrize(
    ("heading", "option", "years", "expected"),
    [
        ("Initial exposure", None, YEARS, EXPOSURE - DEATHS / 2),
        ("Exposure", "initial", YEARS, EXPOSURE - DEATHS / 2),
        ("Initial exposure", "central", YEARS, EXPOSURE),
        ("Population on 1 January", None, YEARS[:-1], (EXPOSURE[:, :-1] + EXPOSURE[:, 1:]) / 2),
        ("Population", "start-of-year", YEARS[:-1], (EXPOSURE[:, :-1] + EXPOSURE[:, 1:]) / 2),
        ("Bevölkerung am 31.12.", None, YEARS[1:], (EXPOSURE[:, :-1] + EXPOSURE[:, 1:]) / 2),
        ("Exposure (thousands)", None, YEARS, EXPOSURE * 1000),
    ],
)
def test_exposure_becomes_central(heading, option, years, expected):
    data = read_dataset(pasted(headed("Year", "Age", "Deaths", heading)), exposure=option).choose()
    assert data.years.tolist() == list(years)
    assert_allclose(data.exposure, expected)
    assert bool(data.notes) == (option != "central")


@pytest.mark.parametrize("title", ["Initial results", "Exposure from 1 January 2001 to 31 December 2006"])
def test_a_title_does_not_change_the_type_of_exposure_by_accident(title):
    check(read_dataset(pasted([[title], *long_rows()])))


@pytest.mark.parametrize(
    ("heading", "rate", "corrections"),
    [
        ("mx", lambda m: m, {}),
        ("Deaths per 100,000", lambda m: m * 1e5, {}),
        ("Rate", lambda m: m * 1e3, {"rates_per": 1000}),
        ("Rate", lambda m: f"{m * 100:.10f}%", {}),
        ("qx", lambda m: 1 - np.exp(-m), {}),
    ],
)
def test_rates_with_exposures(heading, rate, corrections):
    rows = [[year, age, deaths and rate(deaths / lives), lives] for year, age, deaths, lives in long_rows()[1:]]
    data = read_dataset(pasted([["Year", "Age", heading, "Exposure"], *rows]), **corrections).choose()
    assert_allclose(data.deaths, DEATHS, rtol=1e-8)


def test_dashes_are_missing_with_a_warning_or_zero_on_request():
    source = pasted([["-" if cell == "" else cell for cell in row] for row in long_rows()])
    assert noted(check(read_dataset(source)), "dashes")
    assert read_dataset(source, dash="zero").choose().deaths[4, 2] == 0


def test_data_frames():
    frame = pd.DataFrame(long_rows()[1:], columns=long_rows()[0]).replace("", np.nan).astype(float)
    check(read_dataset(frame))
    check(read_dataset(frame.sample(frac=1, random_state=1).convert_dtypes()))
    check(read_dataset(frame.set_index(["Year", "Age"])))
    check(read_dataset(frame.pivot(index="Age", columns="Year")))
    check(read_dataset(frame.pivot(index="Year", columns="Age")))
    check(read_dataset(*(pd.DataFrame(values, AGES, YEARS) for values in (EXPOSURE, DEATHS))))


def test_row_names_written_by_r():
    head, *rows = long_rows()
    check(read_dataset(pasted([head, *([number, *row] for number, row in enumerate(rows, 1))])))


def test_lines_pasted_into_one_column(tmp_path):
    check(read_dataset(write_book(tmp_path / "a.xlsx", {"S": [[",".join(map(str, row))] for row in long_rows()]})))


@pytest.mark.parametrize("encoding", ["cp850", "mac_roman", "utf-16-be"])
def test_encodings_without_a_mark(tmp_path, encoding):
    data = check(
        read_dataset(write_text(tmp_path / "a.csv", headed("Année", "Âge", "Décès", "Exposition"), ";", encoding))
    )
    assert not noted(data, "by their sizes")


def test_an_open_document_spreadsheet(tmp_path):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in long_rows())
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<office:body><table:table table:name="S">{rows}</table:table></office:body>')
    check(read_dataset(tmp_path / "a.ods"))


def test_the_filled_in_template_reads_with_nothing_assumed(tmp_path):
    write_template(path := tmp_path / "Deaths and exposures.xlsx")
    book = load_workbook(path)
    for year, age, deaths, exposure in long_rows()[1:]:
        book["Data"].append([year, age, "Male", deaths, exposure])
    book.save(path)
    data = check(read_dataset(path))
    assert (data.series, data.notes) == ("male", ("No deaths or exposures were taken from 'Guide'.",))


def test_each_sheet_takes_its_own_corrections(tmp_path):
    turned = list(map(list, zip(*matrix_rows("exposure"), strict=True)))
    sheets = {
        "One": [*matrix_rows("deaths", "female"), [], *matrix_rows("deaths")],
        "Two": turned,
        "Old deaths": matrix_rows("deaths", "female"),
    }
    corrections = {
        "sheet": "one; Two",
        "range": "One!$A$15:$G$27",
        "orientation": {"Two": "ages-across"},
        "roles": "One: male deaths; a.xlsx/Two: male, exposure",
        "name": "Scheme",
    }
    assert check(read_dataset(write_book(tmp_path / "a.xlsx", sheets), **corrections)).label == "Scheme, males"
    options = ImportOptions(**corrections)
    typed = {each.name: each.kind.text(getattr(options, each.name)) for each in options.declared()}
    assert ImportOptions(**typed) == options


@pytest.mark.parametrize("roles", ["C=deaths, D=exposure", "exposure=deaths, Deaths=exposure, A=year, B=age"])
def test_roles_beat_headings(roles):
    check(read_dataset(pasted(headed("Year", "Age", "Exposure", "Deaths")), roles=roles))
