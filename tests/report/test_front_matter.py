from mortgui.report import Document, Note, Report, Section
from mortgui.report.front_matter import front_matter_of, in_one_wording


def test_a_finding_that_one_report_rewords_is_listed_once():
    plain, other = Note("M6 is hard to believe.", "warning"), Note("Use more paths.", "warning")
    fuller = plain.reworded(f"Men: {plain.text}").reworded("Both sexes: M6 is hard to believe.")
    reports = [Report("", [Section("", [fuller])], title="A"), Report("", [], [plain, other], title="B")]
    assert front_matter_of(in_one_wording(Document(reports))).warnings == [(fuller, "all analyses"), (other, "B")]
