"""Rows and columns that are not plain data: totals, unknown ages, sources, policies, and ages in words."""

import pytest
from numpy.testing import assert_allclose

from mortgui.errors import InputError
from mortgui.importers.values.ages_and_years import Form, Span, age_of, year_of
from tests.importers.cases import AGES, across, both, check, deaths, doubted, lines, lives, read

SEXES = both("Male", "Female")
EXPOSURE = "Sex,Age,2018,2019,2020\n" + across("{s},{x}", lives, sexes=SEXES)


def check_both(dataset):
    assert [data.series for data in dataset][:2] == ["male", "female"]
    assert len(dataset.populations) == 1
    for data in dataset:
        check(data)


@pytest.mark.parametrize("figures", ["3,1,2", "-,-,-", "2018,2019,2020"])
@pytest.mark.parametrize(
    "label", ["Age unknown", "Alter unbekannt", "Età non indicata", "Uoplyst alder", "n/a", "All ages", "Alder i alt"]
)
def test_an_odd_age_does_not_end_the_table(tmp_path, label, figures):
    blocks = (across("{s},{x}", deaths, sexes={sex: s}) + f"{s},{label},{figures}\n" for sex, s in SEXES.items())
    check_both(read(tmp_path, {"deaths.csv": "Sex,Age,2018,2019,2020\n" + "".join(blocks), "exposure.csv": EXPOSURE}))


@pytest.mark.parametrize(
    "block",
    [
        "{s},Total,9,9,9\n{blank}",  # the label is on the total's row alone
        "{first}{s} Total,,9,9,9\n",
        "{s},,,,\n{blank},Total,9,9,9\n",
        "{first},Unknown,1,2,3\n,Total,9,9,9\n",
    ],
)
def test_a_total_neither_lends_nor_borrows_the_wrong_label(tmp_path, block):
    rows = {s: across(",{x}", deaths, sexes={sex: ""}) for sex, s in SEXES.items()}
    text = "".join(block.format(s=s, blank=blank, first=s + blank) for s, blank in rows.items())
    check_both(read(tmp_path, {"deaths.csv": f"Sex,Age,2018,2019,2020\n{text}", "exposure.csv": EXPOSURE}))


def test_a_year_written_only_on_its_total(tmp_path):
    rows = "".join(f"{t},Total,9,99\n" + lines(",{x},{d},{e}", years=[t]) for t in (2018, 2019, 2020))
    check(read(tmp_path, f"Year,Age,Deaths,Exposure\n{rows}").choose())


@pytest.mark.parametrize("subtotal", ["Total,{x},,{s}", "Subtotal,{x},{t},", "Total,,{t},{s}", ",{x},Unknown,{s}"])
def test_subtotals_marked_in_a_column_of_notes(tmp_path, subtotal):
    rows = lines(",{x},{t},{s},{d},{e}\n" + subtotal + ",9,99", SEXES)
    check_both(read(tmp_path, f"Notes,Age,Year,Sex,Deaths,Population\n{rows}"))


@pytest.mark.parametrize("outer", ["age", "year"])
def test_a_pivot_table_in_compact_form(tmp_path, outer):
    if outer == "age":
        rows = "".join(f"{x},9,99\n" + lines("{t},{d},{e}", ages=[x]) for x in AGES)
    else:
        rows = "".join(f"{t},9,99\n" + lines("{x},{d},{e}", years=[t]) for t in (2018, 2019, 2020))
    check(read(tmp_path, f"Row Labels,Sum of Deaths,Sum of Exposure\n{rows}Grand Total,99,999\n").choose())


@pytest.mark.parametrize(
    ("heading", "labels", "doubt"),
    [
        ("SexId,Sex", ("1,Male", "2,Female", "3,Both sexes"), ""),
        ("Sex code,Sex", ("2,Male", "1,Female", "0,Total"), ""),
        ("Sex", ("1", "2", "3"), "3 as both sexes"),
        ("Sex", ("1", "2", "0"), "0 as both sexes"),
        ("Kön", ("M", "K"), ""),
        ("Sesso", ("M", "F", "T"), ""),
    ],
)
def test_codes_for_the_sexes_and_their_total(tmp_path, heading, labels, doubt):
    dataset = read(tmp_path, f"{heading},Year,Age,Deaths,Exposure\n" + lines("{s},{t},{x},{d},{e}", both(*labels)))
    check_both(dataset)
    assert len(dataset) == len(labels)
    assert doubt in doubted(dataset.choose()) if doubt else not doubted(dataset.choose())


@pytest.mark.parametrize(
    ("heading", "early", "late"),
    [
        ("Population source", "estimate", "projection"), ("Population type", "census", "register"),
        ("Source of deaths", "ONS", "NRS"), ("Quelle Bevölkerung", "Zensus", "Fortschreibung"), ("Fonte", "a", "b"),
        ("Population footnote", "1", "2"), ("Deaths note", "", "provisional"), ("Vintage", "final", "provisional"),
        ("Country", "Utopia", "Utopia*"), ("Region", "Utopia", "Utopia [note 2]"), ("Source country", "A", "B"),
        ("Pop basis", "census", "rebased"), ("Origin", "population census", "population register"),
    ],
)  # fmt: skip
def test_a_source_or_a_footnote_does_not_split_a_population(tmp_path, heading, early, late):
    rows = lines(lambda x, t, s, d, e: f"{t},{x},{d},{e},{early if t < 2020 else late}")
    check(read(tmp_path, f"Year,Age,Deaths,Population,{heading}\n{rows}").choose())


@pytest.mark.parametrize(
    ("heading", "identity", "alive", "dead", "doubt"),
    [
        ("Policy,Year,Age,Exposure,Death", "{n}{x}", "0", "1", False),
        ("Member ID,Year,Age,Exposure,Died", "A{n}", "N", "Y", False),
        ("Vertragsnummer,Jahr,Alter,Risikojahre,Tote", "{n}", "", "1", False),
        ("Product,Year,Age,Exposure,Death flag", "annuity", "FALSE", "TRUE", True),
    ],
)
def test_rows_for_single_policies_are_added_up(tmp_path, heading, identity, alive, dead, doubt):
    policies = (("1", alive), ("1", alive), ("0.5", dead))
    rows = "".join(lines(f"{identity.replace('{n}', str(n))},{{t}},{{x}},{e},{d}") for n, (e, d) in enumerate(policies))
    data = read(tmp_path, f"{heading}\n{rows}").choose()
    assert_allclose(data.deaths, [[1] * 3] * 3)
    assert_allclose(data.exposure, [[2.5] * 3] * 3)
    assert ("added up" in doubted(data)) == doubt


def test_model_points_are_added_up_with_a_doubt(tmp_path):
    rows = "".join(lines(lambda x, t, s, d, e, n=n: f"{n}{x}{t},{t},{x},{d / 2},{e / 2}") for n in "12")
    data = read(tmp_path, f"Cell ID,Year,Age,Deaths,Exposure\n{rows}").choose()
    check(data)
    assert "added up" in doubted(data)


def test_a_blank_among_labels_that_are_always_written_is_not_the_one_above(tmp_path):
    dataset = read(tmp_path, "Sex,Year,Age,Deaths,Exposure\n" + lines("{s},{t},{x},{d},{e}", both("M", "F", "")))
    check_both(dataset)
    assert "blank in 9 rows from row 20 on" in doubted(dataset.choose())


def test_grouped_rows_that_repeat_are_not_added_up(tmp_path):
    with pytest.raises(InputError, match="appears twice"):
        read(tmp_path, "Year,Age,Deaths,Exposure\n" + lines("{t},{x},{d},{e}", SEXES))


@pytest.mark.parametrize(
    ("span", "labels"),
    [
        (Span(0, 0), "In 1st year|Under one year|Menores de un año|Á 1. ári|Moins d'un an|meno di 1 anno|Y_LT1|alle 1"),
        (Span(0, 0), "Menos de 1 ano|unter einem Jahr|Under 1 år|Less than 1 year|0 år"),
        (Span(65, 65), "65 anni|65 ára|065 65 år|65-årige|65-vuotiaat|65-year-olds|65 anos|65*|65 ans (1)"),
        (
            Span(100, 100, Form.OPEN),
            "100 anni e più|100 e mais anos|100+ år|100 år og derover|100 år eller eldre|100 -",
        ),
        (Span(100, 100, Form.OPEN), "100 ára og eldri|100 y más años|100 Jahre und mehr|Y_GE100|100 ans ou plus"),
        (Span(60, 64, Form.GROUP), "60-64 anni|60 bis unter 65 Jahre|De 60 a 64 años|60–64 år"),
    ],
)
def test_ages_in_words(span, labels):
    assert {label: age_of(label) for label in labels.split("|")} == dict.fromkeys(labels.split("|"), span)


@pytest.mark.parametrize("label", ["2020 p)", "2020 (p)", "2020r", "2020 a)", "2020*", "2020²", "2020 (p) 1)", "2020†"])
def test_footnotes_on_years(label):
    assert year_of(label) == Span(2020, 2020)


@pytest.mark.parametrize("age", ["{x}-J\ufffdhrige", "{x}-JÃ¤hrige", "{x}-Jï¿½hrige", "{x} a\ufffdos"])
def test_damaged_characters_are_mended_in_known_words(tmp_path, age):
    rows = across("{s}," + age, deaths, sexes=both("m\ufffdnnlich", "weiblich"))
    dataset = read(tmp_path, {"deaths.csv": f",,2018,2019,2020\n{rows}", "exposure.csv": EXPOSURE})
    check_both(dataset)
    assert "damaged characters" in doubted(dataset.choose())


ROLES = "A=age, B=year, C=deaths, D=exposure"


@pytest.mark.parametrize(
    ("row", "roles", "message"),
    [
        ("{x} lat,{t},{d},{e}", ROLES, "cell A2.*'64 lat' is not an age"),
        ("{x},rok {t}/x,{d},{e}", ROLES, "cell B2.*'rok 2018/x' is not a year"),
        ("{x},{t},{d} os.,{e} os.", ROLES, "cell [CD]2.* os.' is not a number"),
        ("{x} lat,{t},{d},{e}", "deaths", "cell A2.*no column holds ages.*'64 lat'"),
        ("{x} lat,{t},{d},{e}", "C=deaths, D=exposure", "cell A2.*no column holds ages.*'64 lat'"),
        ("{x}:{t}:{d}:{e}", ROLES, "'66:2020:420:29400' stands alone"),
    ],
)
def test_once_roles_are_set_a_refusal_quotes_the_cell(tmp_path, row, roles, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, ("Wiek,Rok,Zgony,Ludność\n" if "," in row else "") + lines(row), roles=roles)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Age,Year,Deaths,Exposure\n" + lines("{x}.5,{t},{d},{e}"), "cell A2.*'64.5' is not an age"),
        ("Age,Year,Deaths,Exposure\n" + lines("{x},FY{t}x,{d},{e}"), "cell B2.*'FY2018x' is not a year"),
        ("Age,2018,2019,2020\n" + across("{x} lat", deaths), "cell A2.*'64 lat' is not an age"),
        ("Age,Date,Deaths,Exposure\n" + lines("{x},4{t},{d},{e}"), "'42018'.*a date that has lost its format"),
        ("Age,Year,Zgony,Urodzenia,Exposure\n" + lines("{x},{t},{d},1,{e}"), "no deaths.*did not use column 'Zgony'"),
        ('CHARSET="ANSI";\nTITLE="Deaths";\nDATA=\n1 2 3;', "PC-Axis format.*CSV"),
        ('{"version": "2.0", "class": "dataset"}', "JSON.*CSV"),
        ({"a.7z": b"7z\xbc\xaf\x27\x1c\0\4"}, "7-Zip archive.*Unpack"),
        ({"a.csv.gz": b"\x1f\x8b\x08 cut short"}, "damaged"),
    ],
)
def test_a_refusal_names_its_real_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
