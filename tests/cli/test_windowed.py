"""The program without a console, as on Windows, and without enough memory."""

import sys

import pytest

from mortgui.cli import commands, main
from mortgui.ui import app, start_errors
from mortgui.ui.parts import dialogs


@pytest.fixture
def windowed(qapp, monkeypatch):
    """windowed(arguments) gives the exit status and the text of each dialog."""

    def windowed(*arguments):
        shown = []
        with monkeypatch.context() as patch:
            patch.setattr(dialogs, "explain", lambda parent, *texts: shown.append(" ".join(texts)))
            for stream in ("stdout", "stderr"):
                patch.setattr(sys, stream, None)
            return main(arguments), shown

    return windowed


def test_start_up_errors_are_shown_in_a_dialog(windowed, monkeypatch):
    monkeypatch.setattr(app, "launch", lambda *_: __import__("a_missing_library"))
    for arguments, expected, words in (
        (["gone.mort"], 2, "There is no file or command 'gone.mort'"),
        (["--nonsense"], 2, "unrecognized arguments"),
        (["--version"], 0, "MortGUI "),
        ([], 1, "No module named 'a_missing_library'"),
    ):
        status, (text,) = windowed(*arguments)
        assert status == expected and words in text


def test_a_batch_job_never_waits_at_a_dialog(windowed):
    assert windowed("inspect", "gone.csv") == (2, [])


def test_the_systems_dialog_stands_in_when_qt_will_not_load(monkeypatch):
    shown = []
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "PySide6.QtWidgets", None)
        patch.setattr(start_errors, "_show_natively", shown.append)
        start_errors.show_start_error("MortGUI could not start.", "A library is missing.")
    assert shown == ["MortGUI could not start.\n\nA library is missing."]


def test_running_out_of_memory_gets_a_plain_message(monkeypatch, capsys):
    monkeypatch.setattr(commands, "run", lambda given: bytearray(2**60))
    assert main(["run", "--example"]) == 1
    assert capsys.readouterr().err.startswith("mortgui: The computer ran out of memory.")
