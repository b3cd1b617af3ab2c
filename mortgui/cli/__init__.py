"""The command line. Exit status: 0 done, 2 bad input, 1 anything else."""

import io
import os
import sys
from collections.abc import Sequence

from mortgui.cli.arguments import COMMANDS, parse
from mortgui.errors import InputError


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    # These matrices are too small to gain from threads. This must come before NumPy is imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console lacks Greek letters
    try:
        return _dispatch(arguments)
    except SystemExit as stop:  # from argparse
        return int(stop.code or 0)
    except InputError as error:
        print(f"mortgui: {error}", file=sys.stderr)
        return 2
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
    if missing := [path for path in given.files if not path.exists()]:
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
