"""The saved project, a .mort file. docs/project-format.md describes it."""

import os
import re
import tokenize
import zipfile
import zlib
from pathlib import Path

import numpy as np

from mortgui.analyses import ANALYSES
from mortgui.engine.data import Dataset, MortalityData
from mortgui.errors import InputError, Unknown
from mortgui.files import atomic_write
from mortgui.options import Options, Records, Settings
from mortgui.project.archive import Archive, TooLarge
from mortgui.project.keys import GROUPS
from mortgui.project.migrations import MIGRATIONS, Index
from mortgui.project.project import Project
from mortgui.project.records import read_notes, read_records, write_notes, write_records
from mortgui.project.restating import restated
from mortgui.project.running import Result, Results
from mortgui.report.storage import pack_report, unpack_report
from mortgui.study.study import Study
from mortgui.version import VERSION

__all__ = ["SUFFIX", "Project", "load_project", "save_project"]

SUFFIX = ".mort"
FORMAT_VERSION = 2

_FORMAT = "MortGUI project"
_INDEX = "project.json"
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, tokenize.TokenError, EOFError, LookupError, TypeError, ValueError,
    AttributeError, ArithmeticError, RuntimeError, SyntaxError, OSError,
)  # fmt: skip


class _Refused(Exception):
    """A sound file that this version cannot open."""


def save_project(path: str | os.PathLike[str], project: Project) -> None:
    with atomic_write(path) as file, zipfile.ZipFile(file, "w") as zipped:
        archive, settings = Archive(zipped), project.study.settings
        index = {
            "format": _FORMAT,
            "format_version": FORMAT_VERSION,
            "written_by": VERSION,
            "data": [_write_data(archive, f"data/{n}", data) for n, data in enumerate(project.study.dataset)],
            "companions": [
                _write_data(archive, f"companions/{n}", data) for n, data in enumerate(project.study.dataset.companions)
            ],
            # Defaults too, so that a later change of a default cannot change a saved study.
            "settings": {name: _write_options(archive, settings.of(group)) for name, group in GROUPS.items()},
            "results": _write_results(archive, "results", project.results),
            "pinned": _write_results(archive, "pinned", project.pinned),
            "views": project.shown,
            "front": project.front,
        }
        archive.write_json(_INDEX, index)
        archive.check_size()


def load_project(path: str | os.PathLike[str]) -> Project:
    name = Path(path).name
    try:
        file = Path(path).open("rb")  # noqa: SIM115 (a file that is missing is not a damaged one)
    except FileNotFoundError:
        raise InputError(f"There is no file '{path}'. It may have been moved, renamed or deleted.") from None
    except OSError as error:
        raise InputError(f"Could not open '{name}': {error.strerror}.") from None
    try:
        with file, zipfile.ZipFile(file) as zipped:
            return _read(Archive(zipped))
    except _Refused as refusal:
        raise InputError(f"'{name}' {refusal} The file has not been changed.") from None
    except TooLarge:
        raise
    except _DAMAGE as error:
        cause = str(error).rstrip(".")[:200] or type(error).__name__
        raise InputError(
            f"'{name}' is damaged, or is not a MortGUI project ({cause}). The file has not been changed; "
            "try an earlier copy or a backup."
        ) from error


def _read(archive: Archive) -> Project:
    index = archive.read_json(_INDEX) if _INDEX in archive else {}
    if index.get("format") != _FORMAT:
        raise _Refused("is not a MortGUI project. To read deaths and exposures from it, open it as data.")
    if index["format_version"] > FORMAT_VERSION or _unknown_names(index := _migrated(index)):
        raise _newer(index)
    try:
        return _read_project(archive, index)
    except InputError as error:
        # A later version may also allow a value that is beyond this one's bounds.
        if isinstance(error, Unknown) or _numbered(index["written_by"]) > _numbered(VERSION):
            raise _newer(index) from error
        raise


def _newer(index: Index) -> _Refused:
    which = "" if index["written_by"] == VERSION else f" ({index['written_by']})"
    return _Refused(f"was saved by a newer MortGUI{which}; this is {VERSION}. Upgrade to open it.")


def _numbered(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)]


def _read_project(archive: Archive, index: Index) -> Project:
    members, companions = (
        [_read_data(archive, e) for e in held] for held in (index["data"], index.get("companions", ()))
    )
    dataset = Dataset(tuple(members), tuple(companions))
    if not len(dataset):
        raise ValueError("it holds no data")
    groups = [_read_options(archive, GROUPS[name], values) for name, values in index["settings"].items()]
    study, results = Study(dataset, Settings().including(*groups)), _read_results(archive, index["results"])
    return Project(
        study,
        results if index["written_by"] == VERSION else restated(results, study),
        _read_results(archive, index["pinned"]),
        tuple(dict.fromkeys(index["views"])),
        str(index.get("front", "")),
    )


def _migrated(index: Index) -> Index:
    for version in range(index["format_version"], FORMAT_VERSION):
        index = MIGRATIONS[version](index)
    return index


def _unknown_names(index: Index) -> bool:
    """Whether the file names an option or analysis from a later version. Ignoring it could change the numbers."""
    known = {name: {declared.name for declared in group.declared()} for name, group in GROUPS.items()}
    options = all(name in known and known[name].issuperset(values) for name, values in index["settings"].items())
    return not (options and set(ANALYSES).issuperset([*index["results"], *index["pinned"], *index["views"]]))


def _write_data(archive: Archive, stem: str, data: MortalityData) -> Index:
    return {
        "population": data.population,
        "series": data.series,
        "source": data.source,
        "first_age": int(data.ages[0]),
        "first_year": int(data.years[0]),
        "open_age": None if data.open_age is None else int(data.open_age),
        "notes": write_notes(data.notes),
        "simulated": data.simulated,
        "deaths": archive.write_array(f"{stem}/deaths.npy", data.deaths),
        "exposure": archive.write_array(f"{stem}/exposure.npy", data.exposure),
    }


def _read_data(archive: Archive, entry: Index) -> MortalityData:
    deaths = archive.read_array(entry["deaths"])
    if deaths.ndim != 2 or not deaths.size:
        raise ValueError("the deaths are not a table")
    return MortalityData(
        int(entry["first_age"]) + np.arange(deaths.shape[0]),
        int(entry["first_year"]) + np.arange(deaths.shape[1]),
        deaths,
        archive.read_array(entry["exposure"]),
        str(entry["population"]),
        str(entry["series"]),
        str(entry["source"]),
        None if entry["open_age"] is None else int(entry["open_age"]),
        read_notes(entry["notes"]),
        bool(entry["simulated"]),
    )


def _write_options(archive: Archive, options: Options) -> Index:
    values = {declared.name: getattr(options, declared.name) for declared in options.declared()}
    for name, value in values.items():
        if isinstance(value, Records):
            values[name] = write_records(archive, f"tables/{options.GROUP}.{name}", value)
    return values


def _read_options(archive: Archive, group: type[Options], values: Index) -> Options:
    tables = {name: read_records(archive, value) for name, value in values.items() if isinstance(value, dict)}
    return group(**(values | tables))


def _write_results(archive: Archive, folder: str, results: Results) -> Index:
    entries = {}
    for name, result in results.items():
        report, numbers = pack_report(result.report)
        entries[name] = {
            "fingerprint": result.fingerprint,
            "report": archive.write_json(f"{folder}/{name}.json", report),
            "numbers": archive.write_array(f"{folder}/{name}.npy", numbers),
        }
    return entries


def _read_results(archive: Archive, entries: Index) -> Results:
    results = {}
    for name, entry in entries.items():
        report = unpack_report(archive.read_json(entry["report"]), archive.read_array(entry["numbers"]))
        if report.id != name:
            raise ValueError(f"the result of '{name}' belongs to another analysis")
        results[name] = Result(report, str(entry["fingerprint"]))
    return results
