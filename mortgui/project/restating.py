"""Results saved by an earlier version, whose assumptions this one words differently.

A fingerprint is a hash of those words, so without this an upgrade would put every saved result out of date.
"""

from dataclasses import replace

from mortgui.project.running import SOFTWARE, Result, Results, assumptions, fingerprint, is_input
from mortgui.report import Assumption, Note, Report
from mortgui.study.catalogue import MODELS, ModelsOptions
from mortgui.study.study import Study

# 1.0.0 could close the rates of these analyses' side cases without a note.
_CLOSED_UNSAID = ("pandemic", "robustness", "sensitivity", "innovations")


def restated(results: Results, study: Study) -> Results:
    if study.problems():
        return results
    return {name: _restated(result, study) for name, result in results.items()}


def _restated(result: Result, study: Study) -> Result:
    """An option that the result does not name came later, and its default reproduces the earlier behaviour."""
    report = result.report
    now = assumptions(study, report.id)
    wordings = {*now, *assumptions(study, report.id, as_set=True)}
    if _was_corrected(report) or not all(
        _with_todays_names(row) in wordings for row in report.assumptions if is_input(row)
    ):
        return result
    rows = (*filter(is_input, now), *(row for row in report.assumptions if not is_input(row)))
    return Result(replace(report, assumptions=rows), fingerprint(now))


def _with_todays_names(row: Assumption) -> Assumption:
    """A model is known by its code, whatever name followed it."""
    if row[:2] != (ModelsOptions.TITLE, ModelsOptions.named("chosen").label):
        return row
    titles = {code.lower(): model.title for code, model in MODELS.items()}
    codes = (each.partition(" ")[0].lower() for each in row.value.split("; "))
    return row._replace(value="; ".join(titles.get(code, code) for code in codes))


def _was_corrected(report: Report) -> bool:
    """1.0.0's closure above the fitted ages was wrong. Its notes have no kind, so the words must tell."""
    closed = any(isinstance(item, Note) and item.text.startswith("Above age ") for item in report.items())
    return (closed or report.id in _CLOSED_UNSAID) and (SOFTWARE, "MortGUI version", "1.0.0") in report.assumptions
