"""The XML follows Microsoft's reference for the XML Spreadsheet format; none of it was copied from Excel itself."""

import pytest
from numpy.testing import assert_allclose

from mortgui.importers import Pasted, read_dataset, read_records
from tests.importers.books import copied

ROWS = [
    ["Year", "Age", "", "Rate", "Exposure"],
    *([year, age, "", 0.0123456789 * age / 60, 29_700.4321 + year] for year in (2018, 2019) for age in (60, 61)),
]


def displayed(cell):
    return cell if not isinstance(cell, float) else f"{cell:.3f}" if cell < 1 else f"{cell:,.0f}"


def test_the_values_are_read_rather_than_the_digits_displayed():
    data = read_dataset(copied(ROWS, displayed)).choose()
    assert_allclose([data.m[0, 0], data.exposure[0, 0]], [0.0123456789, 31_718.4321], rtol=1e-14)
    assert "look rounded" not in " ".join(data.notes)


def test_a_curve_displayed_in_per_cent():
    rows = [["Term", "Rate"], [1, 0.03125], [2, 0.034567], [3, 0.25]]
    pasted = copied(rows, lambda cell: f"{cell:.1%}".replace(".", ",") if isinstance(cell, float) else cell)
    assert_allclose(read_records("spot-curve", pasted).columns["rate"], [0.03125, 0.034567, 0.25], rtol=1e-14)


UNFILTERED = copied([*ROWS[:2], [1999, 9, "", 0.5, 1.0], *ROWS[2:]]).xml


@pytest.mark.parametrize("xml", [b"", b"<Workbook", UNFILTERED], ids=["none", "cut short", "other rows"])
def test_without_the_values_rounded_figures_are_pointed_out(xml):
    data = read_dataset(Pasted(copied(ROWS, displayed).text, xml=xml)).choose()
    (note,) = (note for note in data.notes if getattr(note, "kind", "") == "rounded")
    assert "look rounded" in note and note.level == "warning"
    assert data.m[0, 0] == pytest.approx(0.012)


def test_figures_shown_in_full_are_not_called_rounded():
    rows = [["Year", "Age", "Deaths", "Exposure"], *([y, x, 9, 1000 + x / 8] for y in (2018, 2019) for x in (60, 61))]
    assert not read_dataset(Pasted(copied(rows).text)).choose().notes
