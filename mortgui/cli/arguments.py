"""What the command line accepts."""

import argparse
from collections.abc import Callable
from pathlib import Path

from mortgui.version import VERSION
from mortgui.wording import listed

# Flags that are short for --set GROUP.OPTION=VALUE.
SHORTCUTS = {
    "population": ("selection.population", "NAME", "the population, if the data hold several"),
    "series": ("selection.series", "S", "male, female or total"),
    "group": ("selection.group", "BEL,NLD", "open populations that share a trend with this one"),
    "reference": ("selection.reference", "NAME", "the open population that this book is modelled against"),
    "models": ("models.chosen", "M1,M7", "the models to fit"),
    "ages": ("selection.ages", "60-89", "the ages to fit"),
    "years": ("selection.years", "1961-2004", "the years to fit"),
    "paths": ("projection.paths", "N", "the number of simulated paths"),
    "seed": ("projection.seed", "N", "the random seed"),
}


def _data_arguments(parser: argparse.ArgumentParser, shortcuts: tuple[str, ...]) -> None:
    from mortgui.importers import ImportOptions
    from mortgui.importers.records.corrections import RecordOptions

    parser.add_argument("data", nargs="*", type=Path, metavar="DATA", help="files, folders, or one saved project")
    parser.add_argument("--example", action="store_true", help="use the built-in simulated data")
    for name in shortcuts:
        parser.add_argument(f"--{name}", metavar=SHORTCUTS[name][1], help=SHORTCUTS[name][2])
    corrections = parser.add_argument_group("corrections to the import")
    of_records = [each for each in RecordOptions.declared() if not ImportOptions.has(each.name)]
    for declared in (*ImportOptions.declared(), *(each for each in of_records if each.name not in shortcuts)):
        flag = "--" + declared.name.replace("_", "-")
        corrections.add_argument(
            flag, dest=f"import_{declared.name}", metavar="TEXT", help=declared.help.replace("%", "%%")
        )


def _inspect(parser: argparse.ArgumentParser) -> None:
    from mortgui.importers.forms import FORMS

    _data_arguments(parser, ("population", "series"))
    parser.add_argument("--csv", action="store_true", help="print the rows as understood")
    parser.add_argument("--as", dest="form", metavar="KIND", help=f"read the file as {listed(FORMS, 'or')}")
    parser.add_argument("--part", dest="import_part", metavar="TEXT", help="one of several tables in the file")


def _run(parser: argparse.ArgumentParser) -> None:
    _data_arguments(parser, tuple(SHORTCUTS))
    parser.add_argument(
        "--preset", metavar="NAME",
        help="start from standard, or a paper's study: density, gof, backtest, residuals or tails",
    )  # fmt: skip
    parser.add_argument(
        "--add", action="append", default=[], type=Path, metavar="DATA",
        help="more populations for a saved project; repeat it for deaths and exposures",
    )  # fmt: skip
    parser.add_argument("--analyses", metavar="fans,annuity", help="the analyses to run, or all")
    parser.add_argument(
        "--set", action="append", default=[], metavar="GROUP.OPTION=VALUE", help="see `mortgui options`"
    )
    parser.add_argument(
        "--out", action="append", default=[], type=Path, metavar="FILE",
        help=".xlsx, .pdf, .json, .mort, or .csv for simulated scenarios; may be repeated",
    )  # fmt: skip


def _options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("group", nargs="?", help="one group, such as annuity or M8")


def _template(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.xlsx")


COMMANDS: dict[str, tuple[str, Callable[[argparse.ArgumentParser], None]]] = {
    "run": ("run analyses and save the results; needs no screen", _run),
    "inspect": ("show what is read from data files", _inspect),
    "options": ("list the settings that `run --set` takes", _options),
    "template": ("write a blank workbook for deaths and exposures", _template),
}


def parse(arguments: list[str]) -> argparse.Namespace:
    # Abbreviated flags are off: a flag added later must not change the meaning of a script.
    if arguments and arguments[0] in COMMANDS:
        description, declare = COMMANDS[arguments[0]]
        parser = argparse.ArgumentParser(f"mortgui {arguments[0]}", description=description, allow_abbrev=False)
        declare(parser)
        return parser.parse_intermixed_args(arguments[1:])
    parser = argparse.ArgumentParser(
        "mortgui",
        description="Stochastic mortality models and longevity risk. Without a command, opens the window.",
        epilog="commands:\n" + "\n".join(f"  {name:10}{text}" for name, (text, _) in COMMANDS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="data, or a saved project, to open")
    parser.add_argument("--example", action="store_true", help="open the simulated example with results showing")
    parser.add_argument("--self-test", action="store_true", help="check this installation on the example")
    parser.add_argument("--version", action="version", version=f"MortGUI {VERSION}")
    return parser.parse_args(arguments)
