"""Public files as their users keep them, against figures read off the files themselves."""

import shutil
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mortgui.errors import InputError
from mortgui.importers import read_dataset, read_if_certain
from mortgui.importers.corrections import ImportOptions
from mortgui.importers.counts.reading import survey

AUS = "hmd-kinds/AUS_STATS/"
SWEDEN = [f"user-files/statistics-sweden/BE0101{name}.csv" for name in ("A5_20210304-132026", "D9_20210304-130831")]


@pytest.fixture
def read(shared):
    return lambda *names, **corrections: read_dataset(*(shared / "data" / name for name in names), **corrections)


def cell(data, year=2000, age=65):
    at = age - data.ages[0], year - data.years[0]
    return data.deaths[at], data.exposure[at]


@pytest.mark.parametrize(
    ("names", "population", "year", "expected"),
    [
        (["hmd/GBRTENW"], "GBRTENW", 2000, (4167, 231349.90)),
        (["hmd/USA/Exposures_1x1.txt", "hmd/USA/Deaths_1x1.txt"], None, 2000, (18614.54, 943048.51)),
        (["hmd/RUS/Exposures_1x1.txt"], "Russia", 2000, (26112.18, 489253.16)),
        ([AUS], "Australia", 2000, (1005.19, 69215.34)),
        ([AUS + "Deaths_lexis.txt", AUS + "Exposures_lexis.txt"], None, 2000, (500.47 + 504.72, 35414.90 + 33800.44)),
        (["hmd-kinds/by_statistic/USA.Deaths_1x1.txt"], "USA", 2000, (18614.54, 943048.51)),
        (["hmd-kinds/v5"], "Portugal", 2000, (1006, 50116.67)),
        (["hmd-kinds/JMD"], "Japan", 2000, (10635.62, 708575.35)),
        (["hmd-kinds/GBR_NP_from_1950"], None, 2000, (4817, 261061.96)),
        (["user-files/ons-deaths-and-population"], "EW", 2000, (4192, 231989)),
        (["user-files/ons-deaths-and-population"], "England and Wales", 2000, (4192, 231989)),
        (["user-files/hmd-pasted-as-text"], "France", 2000, (4533, 254631.35)),
        (["user-files/hmd-exported-from-r"], None, 2000, (27, 1775.75)),
        (SWEDEN, None, 2010, (739, 62334.5)),
        (["user-files/tidy-long"], None, 2000, (9, 956)),
        (["user-files/cdc-wonder"], None, 2019, (29113, 1783428)),
        (["user-files/abs-sdmx"], "Victoria", 2020, (278, 31630)),
        (["user-files/r-matrices"], None, 2000, (2027.039, 289452.99)),
    ],
)  # fmt: skip
def test_spot_values(read, names, population, year, expected):
    assert cell(read(*names).choose(population, "male"), year) == pytest.approx(expected, abs=5e-4, rel=0)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        (AUS + "Deaths_5x1.txt", "ages are grouped.*Deaths_1x1"),
        (AUS + "Exposures_5x1.txt", "ages are grouped.*Exposures_1x1"),
        (AUS + "Population5.txt", "ages are grouped"),
        (AUS + "Deaths_1x5.txt", "years are grouped.*Deaths_1x1"),
        (AUS + "cMx_1x1.txt", "cohort.*Deaths_1x1"),
        (AUS + "cExposures_1x1.txt", "cohort.*Exposures_1x1"),
        *((f"{AUS}{sex}ltper_1x1.txt", "life table.*Deaths_1x1") for sex in "bfm"),
        (AUS + "Births.txt", "births.*Deaths_1x1"),
        (AUS + "E0per.txt", "life expectancies.*Deaths_1x1"),
        ("hmd-kinds/v5/RUS.E0per_1x10.txt", "life expectancies"),
        ("hmd-kinds/usa_life_tbls.txt", "life table"),
        ("user-files/ons-deaths-only", "deaths in .*'Table 4'.*no exposures"),
        ("user-files/one-year-only", "Several years are needed"),
        ("user-files/rates-only", "Deaths or exposures are needed too"),
        ("user-files/life-table-decimal-comma", "life table"),
        ("user-files/life-table-xls", "life table"),
        ("user-files/ages-became-dates", "ages are grouped"),
    ],
)
def test_refusals(read, name, message):
    with pytest.raises(InputError, match=message):
        read(name)


def test_a_folder_of_countries_gives_them_all_with_nothing_assumed(shared):
    dataset = read_if_certain(shared / "data" / "hmd")
    assert (len(dataset.populations), len(dataset)) == (18, 54)
    assert {member.open_age for member in dataset} == {110}
    assert cell(dataset.choose("RUS")) == (26112.18, 489253.16)
    belgium = dataset.choose("BEL")
    assert belgium.years[np.isnan(belgium.deaths).all(axis=0)].tolist() == [1914, 1915, 1916, 1917, 1918]
    assert all((dataset.choose(code).deaths == 0).sum() > 500 for code in ("ISL", "LUX", "NZL_MA"))


def test_every_cell_agrees_with_a_plain_reading(shared, hmd):
    plain = np.genfromtxt(shared / "data/hmd/BEL/Exposures_1x1.txt", skip_header=3, usecols=(2, 3, 4))
    for column, series in enumerate(("female", "male", "total")):
        assert_array_equal(hmd("BEL", series).exposure.T.ravel(), plain[:, column])


@pytest.mark.parametrize("counts", ["Deaths_1x1.txt", "Exposures_1x1.txt"])
def test_rates_with_either_count_give_the_other(read, counts):
    assert_allclose(cell(read(AUS + "Mx_1x1.txt", AUS + counts).choose()), (1005.19, 69215.34), rtol=1e-4)


def january_count(path, year):
    return next(float(row[3]) for row in map(str.split, path.read_text().splitlines()) if row[:2] == [year, "65"])


@pytest.mark.parametrize(
    ("deaths", "population", "year", "ends"),
    [
        (AUS + "Deaths_1x1.txt", AUS + "Population.txt", 2000, ("2000", "2001")),
        ("hmd/BEL/Deaths_1x1.txt", "hmd-kinds/territorial/Population.txt", 1939, ("1939", "1940-")),
        ("hmd/BEL/Deaths_1x1.txt", "hmd-kinds/territorial/Population.txt", 1940, ("1940+", "1941")),
    ],
)
def test_january_counts_are_averaged(shared, read, deaths, population, year, ends):
    data = read(deaths, population).choose()
    assert cell(data, year)[1] == sum(january_count(shared / "data" / population, end) for end in ends) / 2
    assert any("start of the year" in note for note in data.notes)


def test_two_workbooks_of_january_counts(read):
    data = read("user-files/eurostat").choose("Spain")
    as_given = read("user-files/eurostat", exposure="central").choose()
    assert (data.series, data.open_age) == ("total", 100)
    assert cell(as_given) == (4885, 419030)
    assert cell(data) == (4885, (419030 + cell(as_given, 2001)[1]) / 2)
    assert np.isnan(cell(as_given, 1978, 100)[1])  # that year's open group starts at 85


def test_two_populations_are_listed_not_chosen(read):
    with pytest.raises(InputError, match=r"'UK' or 'England and Wales \(EW\)'"):
        read("user-files/ons-deaths-and-population").choose()


def test_deaths_among_eighteen_sheets_pair_with_exposures_from_elsewhere(read):
    data = read("user-files/ons-deaths-only", "hmd/GBRTENW/Exposures_1x1.txt").choose(series="male")
    assert cell(data) == (4192, 231349.90)
    assert data.open_age == 105


def test_the_sheets_of_rates_are_recognised_too(shared):
    found = survey([shared / "data/user-files/hmd-exported-from-r"], ImportOptions())
    held = {piece.sheet.name: piece.said.measure for piece in found.findings.pieces}
    assert held == {"Deaths": "deaths", "Exposures": "exposure", "Mx": "rates"}


@pytest.mark.parametrize("deaths", ["BEL", "RUS"])
def test_two_countries_are_not_paired(read, deaths):
    other = "RUS" if deaths == "BEL" else "GRC"  # Russia's exposures have no title, but their folder has a code
    with pytest.raises(InputError, match="not of the same population"):
        read(f"hmd/{deaths}/Deaths_1x1.txt", f"hmd/{other}/Exposures_1x1.txt")


def test_a_cohort_file_is_known_by_its_title_when_renamed(shared, tmp_path):
    with pytest.raises(InputError, match="cohort"):
        read_dataset(shutil.copy(shared / "data" / AUS / "cExposures_1x1.txt", tmp_path / "exposures.txt"))


def test_a_whole_download_zipped(shared, tmp_path):
    with zipfile.ZipFile(tmp_path / "AUS.zip", "w") as archive:
        for file in (shared / "data" / AUS).iterdir():
            archive.write(file, f"AUS/STATS/{file.name}")
    assert cell(read_dataset(tmp_path / "AUS.zip").choose("AUS")) == (1005.19, 69215.34)


def test_naming_one_sheet_of_the_ons_workbook_names_its_population(shared):
    found = survey([shared / "data" / "user-files" / "ons-deaths-and-population"], ImportOptions())
    sheet = next(piece.sheet.name for piece in found.findings.pieces if "EW" in piece.sheet.name)
    named = survey([], ImportOptions(name={sheet: "Mine"}), sheets=found.sheets).dataset
    assert [data.label for data in named] == ["UK, males", "UK, females", "Mine, males", "Mine, females"]
    assert cell(named.choose("Mine")) == (4192, 231989)
