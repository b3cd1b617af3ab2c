"""An import from end to end, keeping what was seen on the way for the preview."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from mortgui.engine.data import Dataset, MortalityData
from mortgui.errors import InputError
from mortgui.files import is_folder
from mortgui.findings import DOUBT, as_finding, doubt, doubts
from mortgui.importers.corrections import ImportOptions
from mortgui.importers.counts import hmd
from mortgui.importers.counts.layout.meanings import Describer
from mortgui.importers.counts.layout.outlines import flattened
from mortgui.importers.counts.layout.row_labels import UNUSED
from mortgui.importers.counts.layout.sheet_tables import Findings, SheetReader
from mortgui.importers.counts.pieces import Piece, grouped, is_complete
from mortgui.importers.counts.series.pairing import Incomplete, pair_up
from mortgui.importers.counts.series.populations import find_populations
from mortgui.importers.files import limits
from mortgui.importers.files.sheet import CellError, Sheet, Unsuitable
from mortgui.importers.files.sources import File, chosen_sheets, gather, load
from mortgui.importers.values.sexes import sex_letters
from mortgui.progress import SILENT, Progress
from mortgui.wording import listed

_DOWNLOADS = (".txt", ".zip", ".gz")
_LINES_OF_NOTES = 60


@dataclass
class Survey:
    """Either `dataset` or `error` is set."""

    sheets: Sequence[Sheet] = ()
    findings: Findings = field(default_factory=Findings)
    dataset: Dataset | None = None
    error: InputError | None = None


def read_dataset(
    *sources: Any, exposure: str | None = None, progress: Progress = SILENT, least_years: int = 2, **corrections: Any
) -> Dataset:
    """Everything in these paths, DataFrames or `Pasted` ranges. The corrections are those of `ImportOptions`."""
    return _read(gather(sources), ImportOptions().changed(exposure=exposure, **corrections), progress, least_years)


def read_if_certain(*sources: Any, progress: Progress = SILENT) -> Dataset | None:
    """The data if they are HMD files that read with nothing assumed; otherwise the user should see the preview."""
    paths = [Path(source) for source in sources if isinstance(source, str | Path)]
    if len(paths) < len(sources) or not all(is_folder(path) or path.suffix.lower() in _DOWNLOADS for path in paths):
        return None
    try:
        files = gather(paths)
        dataset = _read(files, ImportOptions(), progress) if all(hmd.is_hmd_file(file.path) for file in files) else None
    except InputError:
        return None
    return dataset if dataset and not any(member.notes for member in dataset) else None


def survey(
    sources: Sequence[Any],
    options: ImportOptions,
    progress: Progress = SILENT,
    sheets: Sequence[Sheet] = (),
    least_years: int = 2,
) -> Survey:
    """`sheets` from an earlier survey of the same sources, with the same encoding and delimiter, are not read again."""
    result = Survey(sheets)
    try:
        result.sheets = sheets or load(gather(sources), options, progress.part(0, 0.6, "Reading"))
        result.dataset = _interpreted(result.sheets, options, result.findings, progress.part(0.6, 1), least_years)
    except InputError as error:
        result.error = error
    return result


def _read(gathered: list[Any], options: ImportOptions, progress: Progress, least_years: int = 2) -> Dataset:
    """Raw cells take far more memory than numbers, so a download of many countries is read one at a time."""

    def read(batch: list[Any], share: Progress) -> Dataset:
        sheets = load(batch, options, share.part(0, 0.6, "Reading"))
        return _interpreted(sheets, options, Findings(), share.part(0.6, 1), least_years)

    countries = grouped(gathered, lambda source: isinstance(source, File) and hmd.code(source.path))
    uncorrected = options == ImportOptions(exposure=options.exposure)
    if uncorrected and len(countries) > 1 and all(isinstance(each, File) and hmd.code(each.path) for each in gathered):
        with suppress(InputError):  # what is wrong is explained best with all the files in view
            return Dataset(tuple(member for files, share in progress.over(countries) for member in read(files, share)))
    return read(gathered, progress)


def _interpreted(
    sheets: Sequence[Sheet], options: ImportOptions, findings: Findings, progress: Progress, least_years: int
) -> Dataset:
    chosen = chosen_sheets(sheets, options)
    initials = sex_letters(name for sheet in chosen for name in (sheet.name, sheet.stem))
    for sheet, _ in progress.part(0, 0.75, "Finding the tables").over(chosen):
        SheetReader(flattened(sheet), options, initials, findings).read()
    _mind_sheets_of_notes(chosen, options, findings)
    try:
        return _assembled(findings, chosen, options, progress.part(0.75, 1), least_years)
    except InputError as error:
        # Formulas with no value, damaged characters or an unknown label are likelier the cause than what they led to.
        causes: list[str] = [*doubts(note for sheet in chosen for note in sheet.notes)]
        if isinstance(error, Incomplete):
            seen = [as_finding(note) for piece in findings.pieces for note in piece.notes]
            causes += [note for note in seen if note.kind in (DOUBT, UNUSED)]
        error.args = (" ".join([str(error), *list(dict.fromkeys(causes))[:2]]),)
        raise


def _mind_sheets_of_notes(sheets: list[Sheet], options: ImportOptions, findings: Findings) -> None:
    """A workbook's definitions often stand on a sheet of their own."""
    tableless = {problem.address for problem in (*findings.tableless, *findings.problems) if not problem.row}
    for sheet in (sheet for sheet in sheets if sheet.name and sheet.address in tableless):
        pieces = [piece for piece in findings.pieces if piece.sheet.path == sheet.path]
        lines = [sheet.line(row) for row in range(min(len(sheet.cells), _LINES_OF_NOTES))] if pieces else []
        found = list(Describer(sheet, options, {}).remark_doubts(lines, pieces))[:3]
        for piece in pieces:
            piece.notes = [*piece.notes, *found]


def _assembled(
    findings: Findings, sheets: list[Sheet], options: ImportOptions, progress: Progress, least_years: int
) -> Dataset:
    mistakes = [problem for problem in findings.problems if not isinstance(problem, Unsuitable)]
    if findings.serious or (mistakes and not any(piece.dated for piece in findings.pieces)):
        raise (findings.serious or mistakes)[0]
    pieces = findings.pieces = _wanted(findings.pieces)
    if not pieces:
        raise _most_telling([*findings.problems, *findings.tableless], sheets)
    limits.check_total("Laid out by age and year, the data", sum(piece.area for piece in pieces))
    notes = list(findings.notes)
    members: list[MortalityData] = []
    failures = []
    populations = find_populations(pieces, sheets, options, notes)
    notes += _passed_over(findings, sheets)
    for population, _ in progress.over(populations):
        try:
            members += pair_up(population, options.exposure, notes, least_years)
        except Incomplete as error:
            failures.append((population.pieces[0].sheet.label, error))
    if not members:
        read = {piece.sheet.address for piece in pieces}
        refused = [problem for problem in (*findings.problems, *findings.tableless) if problem.address not in read]
        if refused and not is_complete(pieces) and len(sheets) <= len(read) + 2:
            raise InputError(f"{_most_telling(refused, sheets)} {failures[0][1]}")
        raise failures[0][1]
    left_out = tuple(doubt(f"Check what was left out. {failure}", name) for name, failure in failures[:5])
    return Dataset(
        tuple(replace(member, notes=member.notes + left_out) for member in members) if left_out else tuple(members)
    )


def _wanted(pieces: list[Piece]) -> list[Piece]:
    """Without one-year summaries beside full tables, or unlabelled workings beside labelled data."""
    dated = {piece.said.measure for piece in pieces if piece.dated}
    pieces = [
        piece
        for piece in pieces
        if piece.dated or not dated or (piece.said.measure and piece.said.measure not in dated)
    ]
    labelled = [piece for piece in pieces if piece.said.measure]
    return labelled if is_complete(labelled) else pieces


def _most_telling(problems: Sequence[CellError], sheets: list[Sheet]) -> InputError:
    """A table that was found and refused says more than a cover sheet with none."""
    if not problems:
        return InputError(f"{sheets[0].label} holds neither deaths nor exposures. If it does, set its roles.")
    return max(problems, key=lambda problem: problem.row + problem.column > 0)


def _passed_over(findings: Findings, sheets: list[Sheet]) -> list[str]:
    read = {piece.sheet.address for piece in findings.pieces}
    found = [problem for problem in findings.problems if problem.row or problem.column]
    notes = [
        f"Not read: {problem}" if isinstance(problem, Unsuitable) else doubt(f"Check {problem}", problem.label)
        for problem in found[:3]
    ]
    explained = read | {problem.address for problem in found[:3]}
    unread = [
        f"'{sheet.name or sheet.file}'" for sheet in sheets if sheet.address not in explained and sheet.filled.any()
    ]
    return notes + (
        [f"No deaths or exposures were taken from {listed(list(dict.fromkeys(unread))[:20])}."] if unread else []
    )
