"""The command line. Exit status: 0 done, 2 bad input, 1 anything else."""

import io
import os
import sys
import traceback
import warnings
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout

from mortgui.cli.arguments import COMMANDS, parse
from mortgui.errors import OUT_OF_MEMORY, InputError
from mortgui.files import exists


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    # These matrices are too small to gain from threads. This must come before NumPy is imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console lacks Greek letters
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    # A dialog would stop a batch job for ever.
    unattended = "--self-test" in arguments or (arguments and arguments[0] in COMMANDS)
    return _run(arguments) if unattended or _has_console() else _run_windowed(arguments)


def _has_console() -> bool:
    """False for the windowed program on Windows, and when the Finder or a Linux desktop's menu started it."""
    from_finder = sys.platform == "darwin" and getattr(sys, "frozen", False) and os.getppid() == 1
    from_menu = os.environ.get("GIO_LAUNCHED_DESKTOP_FILE_PID") == str(os.getpid())
    return sys.stderr is not None and not (from_finder or from_menu)


def _run_windowed(arguments: list[str]) -> int:
    """Whatever a console would have shown instead of the window goes in a dialog."""
    from mortgui.ui.start_errors import show_start_error

    printed, complaints = io.StringIO(), io.StringIO()
    try:
        with redirect_stdout(printed), redirect_stderr(complaints):
            status = _run(arguments)
    except Exception as error:
        detail = f"{type(error).__name__}: {error}\n\nInstalling it again may mend this; your projects will stay."
        show_start_error("MortGUI could not start.", detail, traceback.format_exc())
        return 1
    if status:
        show_start_error("MortGUI could not start.", complaints.getvalue().removeprefix("mortgui: "))
    elif printed.getvalue():  # --version, or --help
        show_start_error("", printed.getvalue())
    return status


def _run(arguments: list[str]) -> int:
    try:
        return _dispatch(arguments)
    except SystemExit as stop:  # from argparse
        return int(stop.code or 0)
    except InputError as error:
        print(f"mortgui: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print(f"mortgui: {OUT_OF_MEMORY}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        print("mortgui: interrupted", file=sys.stderr)
        return 1


def _dispatch(arguments: list[str]) -> int:
    given = parse(arguments)
    if arguments and arguments[0] in COMMANDS:
        from mortgui.cli import commands

        getattr(commands, arguments[0])(given)
        return 0
    if given.self_test:
        from mortgui.cli.self_test import self_test

        return self_test()
    if missing := [path for path in given.files if not exists(path)]:
        raise InputError(f"There is no file or command '{missing[0]}'. The commands are {', '.join(COMMANDS)}.")
    if not has_screen():
        raise InputError(
            "There is no screen to open the window on. Use `mortgui run ... --out FILE`, which needs none."
        )
    from mortgui.ui.app import launch

    return launch(given.files, given.example)


def has_screen() -> bool:
    named = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    return named or sys.platform in ("win32", "darwin")
