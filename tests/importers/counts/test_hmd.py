import zipfile

import pytest
from numpy.testing import assert_array_equal

from mortgui.errors import InputError
from mortgui.importers import Pasted, read_dataset, read_if_certain
from tests.importers.forms import AGES, YEARS, counts

COUNTRIES = {"AUS": "Australia", "AUT": "Austria"}
STATISTICS = {"Deaths_1x1": ("deaths", "Deaths"), "Exposures_1x1": ("exposure", "Exposure to risk")}


def rows(code, statistic, prefix=""):
    tables, measure = counts(list(COUNTRIES).index(code)), STATISTICS[statistic][0]
    for j, year in enumerate(YEARS):
        for i, age in enumerate(AGES):
            female, male = tables[measure, "female"][i, j], tables[measure, "male"][i, j]
            figures = f"{female:12.2f}{male:12.2f}{female + male:12.2f}".replace("nan", "  .")
            yield f"{prefix}  {year}  {age}{'+' * (age == AGES[-1])} {figures}\n"


def text(code, statistic):
    title = f"{COUNTRIES[code]}, {STATISTICS[statistic][1]} (period 1x1), \tLast modified: 15 Mar 2019\n\n"
    return title + "  Year  Age  Female  Male  Total\n" + "".join(rows(code, statistic))


def pooled(statistic):
    lines = (line for code in COUNTRIES for line in rows(code, statistic, code))
    return f"{STATISTICS[statistic][1]} (period 1x1)\n\nPopName Year Age Female Male Total\n" + "".join(lines)


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def unpacked(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content)
    return folder


def laid_out(pattern):
    return {
        pattern.format(code=code, statistic=statistic, kind=statistic[:-4].lower()): text(code, statistic)
        for code in COUNTRIES
        for statistic in STATISTICS
    }


def check(dataset, codes=tuple(COUNTRIES)):
    assert len(dataset) == 3 * len(codes)
    for code in codes:
        name = next(name for name in dataset.populations if code in name)
        data, tables = dataset.choose(name, "male"), counts(list(COUNTRIES).index(code))
        assert_array_equal(data.deaths, tables["deaths", "male"])
        assert_array_equal(data.exposure, tables["exposure", "male"])
        assert (data.open_age, data.notes) == (AGES[-1], ())


@pytest.mark.parametrize("pack", [zipped, unpacked])
@pytest.mark.parametrize("pattern", ["{code}/STATS/{statistic}.txt", "{kind}/{statistic}/{code}.{statistic}.txt"])
def test_downloads_by_country_and_by_statistic(tmp_path, pack, pattern):
    clutter = {"AUS/InputDB/AUSdeath.txt": "PopName,Area\nAUS,1", "__MACOSX/AUS/STATS/._Deaths_1x1.txt": "\0\5"}
    dataset = read_dataset(pack(tmp_path / ("all.zip" if pack is zipped else "all"), laid_out(pattern) | clutter))
    assert dataset.populations == ["Australia (AUS)", "Austria (AUT)"]
    check(dataset)


def test_pooled_files_in_two_zips(tmp_path):
    check(read_dataset(*(zipped(tmp_path / f"{s}.zip", {f"{s}/{s}.txt": pooled(s)}) for s in STATISTICS)))


@pytest.mark.parametrize(
    "pattern", ["{code}/{statistic}.txt", "{code}/{statistic} (1).txt", "{kind}/{statistic}/{code}.{statistic}.txt"]
)
def test_one_file_finds_its_partner(tmp_path, pattern):
    unpacked(tmp_path, laid_out(pattern))
    check(read_dataset(tmp_path / pattern.format(code="AUT", statistic="Exposures_1x1", kind="exposures")), ["AUT"])


def test_titles_beat_swapped_file_names(tmp_path):
    files = {"Deaths_1x1.txt": text("AUS", "Exposures_1x1"), "Exposures_1x1.txt": text("AUS", "Deaths_1x1")}
    check(read_dataset(unpacked(tmp_path / "AUS", files)), ["AUS"])


def test_a_partner_from_another_country_is_refused_until_named(tmp_path):
    unpacked(tmp_path, {"Deaths_1x1.txt": text("AUS", "Deaths_1x1"), "Exposures_1x1.txt": text("AUT", "Exposures_1x1")})
    with pytest.raises(InputError, match=r"'Australia'.*'Austria'"):
        read_dataset(tmp_path / "Deaths_1x1.txt")
    assert read_dataset(tmp_path, name="Mine").populations == ["Mine"]


def test_only_plain_hmd_files_skip_the_preview(tmp_path):
    unpacked(tmp_path, laid_out("{code}/{statistic}.txt"))
    check(read_if_certain(tmp_path))
    assert read_if_certain(*(Pasted(text("AUS", statistic)) for statistic in STATISTICS)) is None
    (tmp_path / "AUT" / "Deaths_1x1.txt").unlink()
    assert read_if_certain(tmp_path) is None
