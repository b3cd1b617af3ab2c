"""The questions and messages that stop the user."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from mortgui.files import exists

_MOST_CHARACTERS, _MOST_LINES = 800, 14


def ask(parent: QWidget, question: str, detail: str, answers: Sequence[str]) -> str:
    """The answer chosen. The first is the default, and the last is what Escape gives."""
    box = _box(parent, QMessageBox.Icon.Question, question, detail)
    roles = [QMessageBox.ButtonRole.AcceptRole] * (len(answers) - 1) + [QMessageBox.ButtonRole.RejectRole]
    buttons = [box.addButton(answer, role) for answer, role in zip(answers, roles, strict=True)]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    box.deleteLater()
    return next(
        (each for each, button in zip(answers, buttons, strict=True) if button is box.clickedButton()), answers[-1]
    )


def explain(parent: QWidget | None, headline: str, detail: str, technical: str = "") -> None:
    box = _box(parent, QMessageBox.Icon.Warning, headline, detail)
    if technical:
        box.setDetailedText(technical)
    box.addButton(QMessageBox.StandardButton.Ok)
    box.exec()
    box.deleteLater()


def _box(parent: QWidget | None, icon: QMessageBox.Icon, headline: str, detail: str) -> QMessageBox:
    whole = f"{headline}\n\n{detail}".strip()
    short = "\n".join(whole[:_MOST_CHARACTERS].split("\n")[:_MOST_LINES])
    box = QMessageBox(icon, "MortGUI", whole if short == whole else f"{short}…", parent=parent)
    if short != whole:  # or the buttons could be off a small screen
        box.setDetailedText(whole)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def choose_files(parent: QWidget, title: str, folder: Path, kinds: str) -> list[Path]:
    return [Path(name) for name in QFileDialog.getOpenFileNames(parent, title, str(folder), kinds)[0]]


def choose_file(parent: QWidget, title: str, folder: Path, kinds: str) -> Path | None:
    name = QFileDialog.getOpenFileName(parent, title, str(folder), kinds)[0]
    return Path(name) if name else None


def choose_folder(parent: QWidget, title: str, folder: Path) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(folder))
    return Path(name) if name else None


def choose_destination(parent: QWidget, title: str, suggested: Path, kind: str) -> Path | None:
    """A path that ends in the suggested suffix. Replacing a file is always confirmed."""
    name = QFileDialog.getSaveFileName(parent, title, str(suggested), f"{kind} (*{suggested.suffix})")[0]
    if not name or Path(name).suffix.lower() == suggested.suffix:
        return Path(name) if name else None
    path = Path(name + suggested.suffix)
    if exists(path) and ask(parent, f"{path.name} already exists.", "", ("Replace", "Cancel")) != "Replace":
        return None
    return path


def data_kinds() -> str:
    from mortgui.importers import DATA_FILE_SUFFIXES

    return f"Data files ({' '.join(f'*{suffix}' for suffix in DATA_FILE_SUFFIXES)});;All files (*)"
