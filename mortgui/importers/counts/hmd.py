"""The conventions of the Human Mortality Database and its sister databases: file names and title lines."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from mortgui.files import exists, is_folder

INSTEAD = "From the Human Mortality Database, use Deaths_1x1.txt and Exposures_1x1.txt."

_STATISTIC = "Deaths_1x1|Deaths_lexis|Exposures_1x1|Exposures_lexis|Mx_1x1|Population"
_FILE = re.compile(rf"(.*[\W_]|(?-i:[A-Z]{{3,}})|)({_STATISTIC})((?:[\W_].*?)?)(\.txt(?:\.gz)?)", re.IGNORECASE)
_STATISTIC_FOLDER = re.compile(rf"{_STATISTIC}|deaths|exposures|death_rates|stats", re.IGNORECASE)
_CODE = re.compile(r"(?!HMD|DATA)([A-Z]{3}(?:[A-Z]{1,4}|_[A-Z]{2,3})?)(?:_STATS)?")
_TITLE = re.compile(
    r"(.+?)\s*(?:,|(?<=l Population))\s*"
    r"(?:Deaths|Exposures?(?: to risk)?|Death rates|Population size)\s*\((?:period|lexis|abridged|\d)",
    re.IGNORECASE,
)
_PARTNERS = {
    "deaths": ("Exposures_1x1", "Exposures_lexis", "Mx_1x1", "Population"),
    "exposures": ("Deaths_1x1", "Deaths_lexis", "Mx_1x1"),
    "mx": ("Exposures_1x1", "Deaths_1x1"),
    "population": ("Deaths_1x1", "Deaths_lexis"),
}


def stated_population(title: str) -> str:
    match = _TITLE.match(title)
    return re.sub(r"(?i),? total population$", "", match[1]).replace(" -- ", ", ") if match else ""


def code(path: str) -> str:
    """'GBRTENW', from the start of the file's name or from its folder."""
    file = PurePosixPath(path)
    match = _FILE.fullmatch(file.name)
    if not match:
        return ""
    folders = _home(file)
    found = _CODE.fullmatch(match[1].strip("._- ") or (folders[-1] if folders else ""))
    return found[1] if found else ""


def is_hmd_file(path: str) -> bool:
    return bool(_FILE.fullmatch(PurePosixPath(path).name))


def is_cohort_file(path: str) -> bool:
    return bool(re.search(r"(?<![A-Za-z])c(Deaths|Exposures|Mx)_\d", PurePosixPath(path).name))


def best_files(paths: Iterable[str]) -> list[str]:
    """Of everything in a download, the two files of each population that say most. Empty if it is no download."""
    populations: dict[tuple, dict[str, str]] = defaultdict(dict)
    for path in paths:
        file = PurePosixPath(path)
        if match := _FILE.fullmatch(file.name):
            populations[_home(file), match[1], match[3]][match[2].capitalize()] = path
    chosen = []
    for files in populations.values():
        first = next((name for name in ("Deaths_1x1", "Deaths_lexis", *_PARTNERS["deaths"][:3]) if name in files), None)
        if first:
            second = [name for name in _PARTNERS[_kind(first)] if name in files]
            chosen += [files[name] for name in (first, *second[:1])]
    return chosen


def partners(files: list[Path]) -> list[Path]:
    """The files that complete these, if these all hold the same statistic."""
    matches = [match for file in files if (match := _FILE.fullmatch(file.name))]
    if len(matches) < len(files) or len({_kind(match[2]) for match in matches}) != 1:
        return []
    found = []
    for file, match in zip(files, matches, strict=True):
        candidates = (
            folder / f"{match[1]}{spelling}{match[3]}{match[4]}"
            for name in _PARTNERS[_kind(match[2])]
            for folder in _folders_for(name, file.parent)
            for spelling in (name, name.lower())
        )
        found += [candidate for candidate in candidates if exists(candidate) and not is_folder(candidate)][:1]
    return found


def _folders_for(statistic: str, folder: Path) -> list[Path]:
    if not _STATISTIC_FOLDER.fullmatch(folder.name):
        return [folder]
    return [folder, folder.parent / statistic, folder.parent.parent / _kind(statistic) / statistic]


def _kind(statistic: str) -> str:
    return statistic.split("_")[0].lower()


def _home(file: PurePosixPath) -> tuple[str, ...]:
    folders = (part.removesuffix(".zip") for part in file.parent.parts)
    return tuple(folder for folder in folders if not _STATISTIC_FOLDER.fullmatch(folder))
