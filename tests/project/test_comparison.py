from dataclasses import replace

import pytest

from mortgui.project.comparison import compare
from mortgui.report import Assumption, Column, KeyFigure, Report, Section, Table

BY_MODEL = [Column("Model"), Column("Rank", "0"), Column("Mean", "0.000")]


def report(columns, rows, interest="4%", name="annuity"):
    table = Table("values", "Values", columns, rows)
    inputs = [Assumption("Annuity", "Interest", interest), Assumption("Projection", "Seed", "1")]
    return Report("A summary.", [Section("", [table])], id=name, title=name.title(), assumptions=inputs)


def changes(before, after):
    return list(compare([before], [after]).tables["annuity-values"].rows)


def test_it_names_the_inputs_that_changed_and_what_they_did():
    before = report(BY_MODEL, [("M1", 1, 10.0), ("M5", 2, 8.0)])
    after = report(BY_MODEL, [("M5", 2, 8.0), ("M1", 1, 11.0)], interest="3%")
    comparison = compare([before], [after])
    assert comparison.tables["inputs"].rows == (("Annuity", "Interest", "4%", "3%"),)
    assert changes(before, after) == [("M1", "Mean", 10.0, 11.0, 1.0, pytest.approx(0.1))]
    assert comparison.summary.startswith("Interest changed")


def test_a_row_in_one_run_only_has_no_change():
    assert changes(report(BY_MODEL, [("M1", 1, 10.0)]), report(BY_MODEL, [("M7", 1, 9.0)])) == [
        ("M7", "Rank", None, 1, None, None),
        ("M1", "Rank", 1, None, None, None),
        ("M7", "Mean", None, 9.0, None, None),
        ("M1", "Mean", 10.0, None, None, None),
    ]


def test_rows_are_matched_by_age_and_columns_by_title():
    age, m1, m5 = Column("Age", "0"), Column("M1", "0.00"), Column("M5", "0.00")
    before = report([age, m1, m5], [(60, 1.0, 2.0), (65, 3.0, 4.0)])
    after = report([age, m5, m1], [(65, 5.0, 3.0), (60, 2.0, 1.0)])
    assert changes(before, after) == [("Age 65", "M5", 4.0, 5.0, 1.0, 0.25)]


def test_a_single_row_is_still_matched_by_all_its_labels():
    columns = [Column("Model"), Column("Age", "0"), Column("Mean", "0.00")]
    rows = changes(report(columns, [("M1", 65, 10.0)]), report(columns, [("M1", 65, 12.0), ("M1", 70, 9.0)]))
    assert [row[:4] for row in rows] == [("M1, Age 65", "Mean", 10.0, 12.0), ("M1, Age 70", "Mean", None, 9.0)]


def test_a_verdict_is_a_result_rather_than_a_label():
    columns = [Column("Model"), Column("Converged")]
    assert changes(report(columns, [("M2", "yes")]), report(columns, [("M2", "no")])) == [
        ("M2", "Converged", "yes", "no", None, None)
    ]


def test_what_cannot_be_compared_is_said():
    same = report(BY_MODEL, [("M1", 1, 10.0)])
    comparison = compare([same, report(BY_MODEL, [], name="capital")], [same])
    assert comparison.summary.startswith("Nothing has changed")
    assert "Capital" in comparison.warnings[0].text
    assert "nothing to compare" in compare([same], []).summary


def test_changes_to_a_bulk_table_are_bulk_too():
    def run(mean):
        return Report("", [Section("", [Table("values", "Values", BY_MODEL, [("M1", 1, mean)], detail=True)])], id="a")

    assert compare([run(1.0)], [run(2.0)]).tables["a-values"].detail


def test_it_leads_with_the_key_figures_that_moved():
    def run(value, interest):
        figures = [KeyFigure("Annuity", value, "0.00"), KeyFigure("Life expectancy", 20.0, "0.0")]
        return replace(report(BY_MODEL, [("M1", 1, value)], interest), figures=figures)

    comparison = compare([run(10.0, "4%")], [run(11.0, "3%")])
    assert "Annuity went from 10.00 to 11.00 (+10.0%)" in comparison.summary
    assert comparison.sections[0].items[0].rows == (("Annuity", "Annuity", "10.00", "11.00", "+1.00", 0.1),)
