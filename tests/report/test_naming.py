import pytest

from mortgui.report import Axis, Chart, Column, Line, Report, Section, Table
from mortgui.report.naming import Speller, spelled_out
from mortgui.study.catalogue import names_of


def test_a_flagged_model_is_marked_in_tables_and_legends_but_not_in_sentences():
    table = Table("t", "Values", [Column("Model"), Column("M6")], [["M1", 1], ["M6", 2]])
    chart = Chart("M6: rates", Axis("x"), Axis("y"), [Line("M6", [0, 1], [0, 1])], shaded="M6")
    shown = spelled_out(Report("M6 fits best.", [Section("", [table, chart])], names=names_of(["M1", "M6"], ["M6"])))
    marked = "M6 CBD with cohort (flagged)"
    assert list(shown.tables["t"].column("Model")) == ["M1 Lee-Carter", marked]
    assert shown.tables["t"].columns[1].title == shown.charts[0].layers[0].label == shown.charts[0].shaded == marked
    assert (shown.charts[0].title, shown.summary) == (f"{marked}: rates", "M6 CBD with cohort fits best.")


@pytest.mark.parametrize(
    ("found", "marked"), [(["M2A"], {"M2A"}), (["M2A", "M2B"], {"M2A", "M2B", "M2"}), (["M2"], {"M2A", "M2B", "M2"})]
)
def test_a_fit_is_flagged_only_with_all_its_variants(found, marked):
    assert {name.code for name in names_of(["M1", "M2A", "M2B"], found) if name.flagged} == marked


def test_a_code_that_is_an_ordinary_word_is_spelled_only_where_it_stands_alone():
    speller = Speller(names_of(["recommended"]))
    assert speller.text("recommended, 2048") == "Recommended forecast, 2048"
    assert speller.text("It is 12 (recommended).") == "It is 12 (Recommended forecast)."
    assert (
        speller.text("On the recommended forecast, as recommended.") == "On the recommended forecast, as recommended."
    )
