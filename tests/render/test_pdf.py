import re
from dataclasses import replace
from itertools import pairwise

import pytest
from pypdf import PdfReader

from mortgui.render.pdf import pdf_steps, write_pdf
from mortgui.render.pdf.composition import Composition
from mortgui.render.pdf.navigation import with_navigation
from mortgui.report import Document, KeyFigure, Name, Note, Report, Section
from tests.report.samples import FORMULA, MARKUP, fan_chart, long_table, sample_report


def texts(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


@pytest.fixture(scope="module")
def pages(qapp, tmp_path_factory):
    second = replace(sample_report("long", "Second", seed="2"), sections=[Section("Rates", [long_table(70, 14)])])
    path = tmp_path_factory.mktemp("pdf") / "a.pdf"
    write_pdf(Document([sample_report(), second], MARKUP, FORMULA), path)
    return texts(path)


def test_the_cover_and_findings(pages):
    assert all(text in pages[0] for text in (MARKUP, FORMULA, "male, ages 60-89"))
    assert all(
        text in pages[2]
        for text in (sample_report().summary, "did not converge", "Error 2 (Sample results): M2 failed.")
    )


def test_the_contents_give_the_right_pages(pages):
    for heading in ("1 Sample results", f"1.2 {FORMULA}", "2 Second", "2.1 Rates", "Methods", "Assumptions"):
        number = int(re.search(re.escape(heading) + r" (\d+)", pages[1])[1])
        assert heading in pages[number - 1] and f"Page {number} of {len(pages)}" in pages[number - 1]


def test_figures_and_tables_are_numbered_and_bulk_data_left_to_the_workbook(pages):
    text = " ".join(pages)
    assert re.findall(r"Figure (\d\.\d)", text) == [f"1.{n}" for n in range(1, 7)]
    assert f"Table 1.1 Fit {MARKUP}" in text and "-10,453.1 * 1.23%" in text
    assert "Bulk rates" not in text and "119.23000" not in text


def test_a_long_wide_table_loses_no_number_and_repeats_its_headings(pages):
    holding = [page for page in pages if re.search(r"\d\.\d{5}", page)]
    assert len(holding) > 2 and all("Age Year 20" in page for page in holding)
    printed = sorted(re.findall(r"\d+\.\d{5}", " ".join(holding)))
    assert printed == sorted(f"{age + n / 100:.5f}" for age in range(70) for n in range(14))


def test_methods_references_and_assumptions(pages):
    assert "α(x)" in pages[-2] and pages[-2].count("A reference with <i>no</i> markup.") == 1
    assert re.search(r"Seed, in Sample results 1 Seed, in Second 2", pages[-1])
    assert "0123456789abcdef" * 4 in pages[-1].replace(" ", "")


@pytest.mark.parametrize(("paper", "size"), [("A4", (595, 842)), ("Letter", (612, 792))])
def test_charts_are_vectors_with_text_on_either_paper(qapp, tmp_path, paper, size):
    write_pdf(Document([Report("", [Section("", [fan_chart()])])], paper=paper), tmp_path / "a.pdf")
    page = PdfReader(tmp_path / "a.pdf").pages[1]
    assert (round(page.mediabox.width), round(page.mediabox.height)) == size
    assert not page.images and "2040" in page.extract_text() and "Observed" in page.extract_text()
    assert "Bands hold 50% and 90%." in page.extract_text()


def test_closing_the_steps_early_writes_nothing(qapp, tmp_path):
    steps = pdf_steps(Document([sample_report()]), tmp_path / "a.pdf")
    assert any(stage.startswith("Page 4") for _, stage in steps)
    steps.close()
    assert not list(tmp_path.iterdir())


def test_bookmarks_and_the_contents_lead_to_their_headings(qapp, tmp_path):
    write_pdf(Document([sample_report(), sample_report("b", "Żółć (b")], "endobj /Root 1 0 R"), tmp_path / "a.pdf")
    reader, pages = PdfReader(tmp_path / "a.pdf", strict=True), texts(tmp_path / "a.pdf")
    chapters = [each.title for each in reader.outline if not isinstance(each, list)]
    assert chapters == ["Summary of findings", "1 Sample results", "2 Żółć (b", "Methods", "Assumptions"]
    marks = [mark for each in reader.outline for mark in (each if isinstance(each, list) else [each])]
    links = [each.get_object() for each in reader.pages[1]["/Annots"]]
    assert len(marks) > len(chapters)
    for mark, link in zip(marks, links, strict=True):
        assert mark.title in pages[reader.get_destination_page_number(mark)]
        assert link["/Dest"][0].idnum == mark.page.idnum
    assert all(upper["/Rect"][1] >= lower["/Rect"][3] for upper, lower in pairwise(links))


def test_a_file_laid_out_otherwise_is_left_without_bookmarks():
    assert with_navigation(b"%PDF-2.0 startxref 0", [], 1000) == b"%PDF-2.0 startxref 0"


def test_the_cover_drops_a_subject_that_only_says_less(qapp, tmp_path):
    subjects = ("Wales, ages 60-89", "Wales, males, ages 60-89", "Wales, females, ages 60-89")
    write_pdf(Document([Report("", [], subject=each) for each in subjects]), tmp_path / "a.pdf")
    assert [each in texts(tmp_path / "a.pdf")[0] for each in subjects] == [False, True, True]


def test_each_finding_is_printed_once_and_cited_where_it_applies(qapp, tmp_path):
    notes = [Note("Mind.", "warning", kind="implausible", subject="M6"), Note("By the way.")]
    reports = [Report("Found.", [], notes * (name != "C"), title=name) for name in "ABCD"]
    write_pdf(Document(reports), tmp_path / "a.pdf")
    text = " ".join(texts(tmp_path / "a.pdf"))
    assert text.count("Mind.") == text.count("By the way.") == 1
    assert "Warning 1 (all analyses except C): Mind." in text
    assert text.count("see no. 1 (M6 implausible) in the summary") == 3


def test_the_summary_has_the_results_and_a_key_to_the_models(qapp, tmp_path):
    names = [Name("M1", "M1 Lee-Carter", "One index of time.")]
    annuity = Report("", [], title="Annuity", figures=[KeyFigure("Value", 12.345, "0.00", (11, 13), "M1")], names=names)
    write_pdf(Document([annuity, Report("", [], title="Other", names=names)]), tmp_path / "a.pdf")
    summary = texts(tmp_path / "a.pdf")[2]
    assert "Annuity Value 12.35 11.00 to 13.00 M1 Lee-Carter" in summary
    assert summary.count("M1 Lee-Carter One index of time.") == 1


def test_a_report_alone_has_no_summary_or_contents_and_keeps_its_warnings(qapp, tmp_path):
    write_pdf(Document([sample_report()]), tmp_path / "a.pdf")
    pages = texts(tmp_path / "a.pdf")
    assert sample_report().summary in pages[1] and "did not converge" in pages[1]
    assert "Summary of findings" not in " ".join(pages) and "Seed: 1" in pages[-1]


def test_findings_that_just_fill_a_page_leave_no_blank_one(qapp):
    for height in range(340, 440, 2):
        composition = Composition(Document([Report("Found.", [], title=name) for name in "ABCD"]), 794, height)
        list(composition.lay_out())
        assert all(len(page.drawings) > 1 for page in composition.pages[1:])  # more than its margins
