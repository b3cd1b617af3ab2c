"""Saving reports in the form that a file's name asks for."""

import os
from pathlib import Path

from mortgui.errors import InputError
from mortgui.progress import SILENT, Progress
from mortgui.report import Document
from mortgui.wording import listed

SUFFIXES = (".xlsx", ".pdf", ".json")


def save_document(document: Document, path: str | os.PathLike[str], progress: Progress = SILENT) -> None:
    """Needs no screen. If it fails or is cancelled, a file already at `path` is left as it was."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"Cannot tell what kind of file '{path.name}' is: end its name with {listed(SUFFIXES, 'or')}.")
    if not document.reports:
        raise InputError("There are no results to export. Run an analysis first.")
    if suffix == ".xlsx":
        from mortgui.export.workbook import write_workbook

        write_workbook(document, path, progress)
    elif suffix == ".json":
        from mortgui.export.json_file import write_json

        write_json(document, path, progress)
    else:
        try:
            from mortgui.render.pdf import write_pdf
        except ImportError as error:
            raise InputError(
                f"A PDF needs Qt, which could not be loaded ({error}). Install what is missing, or save as .xlsx."
            ) from error
        write_pdf(document, path, progress)
