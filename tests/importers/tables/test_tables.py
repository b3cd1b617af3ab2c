import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import mortgui as mg
from mortgui.cli import main
from mortgui.findings import doubts

AGES = np.arange(60, 101)
Q = (0.008 * 1.1 ** (AGES - 60)).round(6)
LIGHTER = (0.7 * Q).round(6)
YEARS = np.arange(2020, 2026)
GRID = (0.02 - 0.0003 * (AGES[:, None] - 60) - 0.001 * (YEARS - 2020)).round(5)


def book(path, **sheets):
    workbook = Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append([cell.item() if hasattr(cell, "item") else cell for cell in row])
    workbook.save(path / "book.xlsx")
    return path / "book.xlsx"


def columns(headings, *values):
    return [headings, *zip(*values, strict=True)]


def xtbml(values, content="Annuitant Mortality", prolog=""):
    cells = "".join(f'<Y t="{age}">{value}</Y>' for age, value in zip(AGES, values, strict=True))
    return (
        f'<?xml version="1.0"?>{prolog}<XTbML><ContentClassification><ContentType>{content}</ContentType><TableName>'
        "Invented</TableName></ContentClassification><Table><MetaData><AxisDef><AxisName>Age</AxisName></AxisDef>"
        f"</MetaData><Values><Axis>{cells}</Axis></Values></Table></XTbML>"
    )


LAYOUTS = {
    "plain": columns(["Age", "qx"], AGES, Q),
    "no headings": list(zip(AGES, Q, strict=True)),
    "under a title": [["Pensioners 2019"], [], *([None, *row] for row in columns(["x", "q(x)"], AGES, Q)), ["Source"]],
    "with row numbers": columns([None, "Age", "Rate"], np.arange(AGES.size) + 1, AGES, Q),
    "in a life table": columns(["Age", "mx", "qx", "lx", "ex"], AGES, Q * 1.02, Q, 9e4 - AGES * 500, 30 - AGES / 4),
    "ages across": [["Age", *AGES], ["q", *Q]],
    "ages on the right": columns(["q", "Age"], Q, AGES),
    "backwards": columns(["Age", "q"], AGES[::-1], Q[::-1]),
    "per thousand": columns(["Age", "1000 qx"], AGES, Q * 1000),
    "in per cent": columns(["Age", "q (%)"], AGES, Q * 100),
    "formatted as per cent": columns(["Age", "q (%)"], AGES, Q),
    "a percentage of a table": columns(["Age", "90% of S3"], AGES, Q),
    "text": columns(["Alter", "qx"], [f"{age} Jahre" for age in AGES], [f"{q:.6f}".replace(".", ",") for q in Q]),
    "spaced": [
        ["Age", "q"],
        *(row for n, pair in enumerate(zip(AGES, Q, strict=True)) for row in [[]] * (n % 5 == 0) + [pair]),
    ],
    "select": columns(["Age", "Duration 0", "Duration 1", "Durations 2+"], AGES, Q / 2, Q / 1.5, Q),
}
BOTH_SEXES = {
    "columns": {"Table": columns(["Age", "Males", "Females"], AGES, Q, LIGHTER)},
    "sheets": {"Male": columns(["Age", "q"], AGES, Q), "Female": columns(["Age", "q"], AGES, LIGHTER)},
    "stacked": {"T": [["Men"], *columns(["Age", "q"], AGES, Q), [], ["Women"], *columns(["Age", "q"], AGES, LIGHTER)]},
    "abreast": {
        "T": [
            ["Men", None, None, "Women"],
            *columns(["Age", "q", None, "Age", "q"], AGES, Q, [None] * 41, AGES, LIGHTER),
        ]
    },
    "merged": {
        "T": [
            [None, "Men", None, "Women"],
            *columns(["Age", "qx", "px", "qx", "px"], AGES, Q, 1 - Q, LIGHTER, 1 - LIGHTER),
        ]
    },
    "long": {"T": columns(["Sex", "Age", "q"], ["M"] * 41 + ["F"] * 41, [*AGES, *AGES], [*Q, *LIGHTER])},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_column_of_q_is_found(tmp_path, layout):
    table = mg.read_table(book(tmp_path, Sheet1=LAYOUTS[layout]))
    assert table.ages.tolist() == AGES.tolist() and table.q == pytest.approx(Q, rel=1e-12)
    assert not doubts(table.notes)


@pytest.mark.parametrize("layout", BOTH_SEXES)
def test_a_sex_must_be_chosen(tmp_path, layout):
    path = book(tmp_path, **BOTH_SEXES[layout])
    assert mg.read_table(path, series="male").q == pytest.approx(Q)
    assert mg.read_table(path, series="female").q == pytest.approx(LIGHTER)
    assert mg.read_table(path, part=2).q == pytest.approx(LIGHTER)
    with pytest.raises(mg.InputError, match="several tables; choose the series"):
        mg.read_table(path)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (columns(["Age", "mx"], AGES, Q), "central death rates"),
        (columns(["Age", "Rate"], AGES, 1 - Q), "falls with age"),
        (columns(["Age", "Rate"], AGES, GRID[:, 0]), "falls with age"),
        (columns(["Age", "Value"], AGES, 1e5 * np.cumprod(1 - Q)), "survivors"),
        (columns(["Age", "q"], AGES, Q * 1000), "per thousand"),
        (columns(["Age", "q"], AGES[::5], Q[::5]), "steps of 5"),
        (columns(["Age", "q"], [f"{age}-{age + 4}" for age in AGES[::5]], Q[::5]), "in groups"),
        (columns(["Age", "q"], np.delete(AGES, 10), np.delete(Q, 10)), "lacks rates at age 70"),
        (columns(["Age", "q"], AGES, [*Q[:10], None, *Q[11:]]), "lacks rates at age 70"),
        (columns(["Age", "q"], AGES, [*Q[:10], "tbc", *Q[11:]]), "cell B12"),
        (columns(["Age", "q"], [*AGES[:10], "7O", *AGES[11:]], Q), "cell A12"),
        (columns(["Age", "q"], [*AGES[:10], None, *AGES[11:]], Q), "cell A12"),
        (columns(["Age", "q"], [*AGES[:-1], 99], Q), "age 99 more than once"),
        (columns(["Age", "Males", "Females"], AGES, [*Q[:-1], 7], LIGHTER), "Males has 7 at age 100"),
        ([["Name", "Town"], ["a", "b"]], "No table by age"),
    ],
)
def test_what_is_not_a_table_of_q_is_named(tmp_path, rows, cause):
    with pytest.raises(mg.InputError, match=cause):
        mg.read_table(book(tmp_path, Sheet1=rows))


def test_a_slipped_decimal_point_is_a_doubt():
    slipped = Q * np.where(AGES == 75, 0.1, 1)
    assert "age 75-76" in doubts(mg.read_table(pd.DataFrame({"Age": AGES, "q": slipped})).notes)[0]


SCALES = {
    "grid": [["Age", *YEARS], *([age, *row] for age, row in zip(AGES, GRID, strict=True))],
    "years down": [["Year", *AGES], *([year, *row] for year, row in zip(YEARS, GRID.T, strict=True))],
    "in per cent": [["Improvements (%)"], [None, *YEARS], *([a, *r] for a, r in zip(AGES, GRID * 100, strict=True))],
    "long": columns(["Year", "Age", "Improvement"], np.tile(YEARS, 41), np.repeat(AGES, 6), GRID.ravel()),
}


@pytest.mark.parametrize("layout", SCALES)
def test_a_grid_of_improvements_is_found(tmp_path, layout):
    scale = mg.read_scale(book(tmp_path, Sheet1=SCALES[layout]))
    assert scale.years.tolist() == YEARS.tolist() and scale.ages.tolist() == AGES.tolist()
    assert scale.rates == pytest.approx(GRID) and not doubts(scale.notes)


def test_unmarked_percentages_are_a_doubt_and_other_things_are_refused():
    scale = mg.read_scale(pd.DataFrame({"Age": AGES, "Rate": GRID[:, 0] * 100}))
    assert scale.years is None and scale.rates == pytest.approx(GRID[:, 0]) and doubts(scale.notes)
    for values, cause in ((Q, "rises with age"), (1 - GRID[:, 0], "factors"), (-GRID[:, 0], "sign")):
        with pytest.raises(mg.InputError, match=cause):
            mg.read_scale(pd.DataFrame({"Age": AGES, "Rate": values}))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (xtbml(Q, prolog='<!DOCTYPE XTbML [<!ENTITY a "b">]>'), "declares a document type"),
        (xtbml(Q)[:-40], "damaged XML"),
        (xtbml(Q, "Claim Incidence"), "Claim Incidence"),
        (xtbml(GRID[:, 0], "Projection Scale"), "an improvement scale"),
        (xtbml(["NaN", *Q[1:]]), "'NaN' where a number should be"),
        ('<?xml version="1.0"?><rates/>', "not XTbML"),
    ],
)
def test_unsuitable_xml_is_refused(tmp_path, text, cause):
    (tmp_path / "t.xml").write_text(text)
    with pytest.raises(mg.InputError, match=cause):
        mg.read_table(tmp_path / "t.xml")


def test_inspect_prints_the_rows(tmp_path, capsys):
    (tmp_path / "t.xml").write_text(xtbml(Q), encoding="utf-16")
    assert main(["inspect", str(tmp_path / "t.xml"), "--as", "table", "--csv"]) == 0
    assert capsys.readouterr().out.splitlines()[:2] == ["age,q", "60,0.008"]
    assert main(["inspect", str(book(tmp_path, Male=SCALES["grid"])), "--as", "scale", "--csv"]) == 0
    assert capsys.readouterr().out.splitlines()[:2] == ["age,year,improvement", "60,2020,0.02"]


def test_the_publishers_files(shared):
    folder = shared / "data" / "tables"

    def table(number, **choice):
        return mg.read_table(folder / "xtbml" / f"t{number}.xml", **choice)

    for number in (17, 428):
        exported = mg.read_table(folder / "soa_exports" / f"t{number}.csv")
        assert exported.q.tolist() == table(number).q.tolist() and exported.name == table(number).name
    assert table(2360).q[65 - 19] == 0.014243 and "ultimate" in table(2360).notes[0]
    assert table(3123, part=2).ages[0] == table(3123, part="healthy annuitant").ages[0] == 50
    assert [table(number).ages[0] for number in (887, 1586, 2319)] == [5, 0, 19]
    for number, cause in {3123: "several tables", 2718: "survivors", 2975: "steps of 5", 924: "scale"}.items():
        with pytest.raises(mg.InputError, match=cause):
            table(number)
    scale = mg.read_scale(folder / "soa_exports" / "mp-2018-rates.xlsx", series="female")
    assert (scale.ages[0], scale.years[-1], scale.rates[0, 0], scale.rates[1, -1]) == (20, 2034, 0.0667, 0.01)
    national = shared / "data" / "user-files" / "life-table-decimal-comma" / "Sterbetafel2020-2022.csv"
    assert mg.read_table(national, series="female").q[0] == 0.00287327
