"""From what the user gave (files, folders, zips, pasted text, DataFrames) to sheets."""

import gzip
import io
import os
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from mortgui.errors import InputError
from mortgui.importers.corrections import ImportOptions, addresses, split_roles
from mortgui.importers.counts import hmd
from mortgui.importers.files import limits
from mortgui.importers.files.clipboard import Pasted, pasted_sheet
from mortgui.importers.files.sheet import Sheet
from mortgui.importers.files.text import decode, text_sheet
from mortgui.importers.files.workbook import frame_sheet, is_workbook, workbook_sheets
from mortgui.progress import SILENT, Progress
from mortgui.wording import listed

_TABLE_SUFFIXES = (".txt", ".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".gz")
DATA_FILE_SUFFIXES = (*_TABLE_SUFFIXES, ".zip")

_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError)
_GZIP = b"\x1f\x8b"


@dataclass(frozen=True)
class File:
    path: str
    size: int
    read: Callable[[], bytes]
    name: str = ""


def gather(sources: Sequence[Any]) -> list[Any]:
    """The sources with each path replaced by the files that it stands for, which are measured but not yet read."""
    if not sources:
        raise InputError("No data were given; name a file, a folder or a DataFrame.")
    paths = [Path(source).expanduser() for source in sources if isinstance(source, str | os.PathLike)]
    others = [source for source in sources if not isinstance(source, str | os.PathLike)]
    paths += [] if others else hmd.partners(paths)
    files = {file.path: file for path in paths for file in _files(path)}
    if len(files) > limits.FILES:
        raise InputError(f"That is {len(files):,} files, and the limit is {limits.FILES}. Choose fewer.")
    named = [replace(files[path], name=name) for path, name in _short_names(list(files)).items()]
    limits.check_bytes("The selection", sum(file.size for file in named), unpacked=True)
    for file in named:
        limits.check_bytes(file.name, file.size)
    return [*named, *others]


def load(gathered: Sequence[Any], options: ImportOptions, progress: Progress = SILENT) -> list[Sheet]:
    sheets = []
    for file, share in progress.over([each for each in gathered if isinstance(each, File)]):
        sheets += _sheets(file, options, share)
    return sheets + list(_in_memory([each for each in gathered if not isinstance(each, File)], options))


def chosen_sheets(sheets: Sequence[Sheet], options: ImportOptions) -> list[Sheet]:
    """The sheets to read, each cut to its range. Naming a workbook's sheets does not affect the other files."""
    for target in options.targets():
        if not any(addresses(target, sheet.address) for sheet in sheets):
            names = list(dict.fromkeys(f"'{sheet.name or sheet.file}'" for sheet in sheets))
            raise InputError(f"There is no file or sheet '{target}'; choose from {listed(names[:30], 'or')}.")
    named = [sheet for sheet in sheets if any(addresses(target, sheet.address) for target in options.sheet or ())]
    narrowed = {sheet.path for sheet in named}
    chosen = []
    for sheet in sheets:
        ignored = split_roles(options.value_for("roles", sheet.address) or "").get("") == "ignore"
        if not ignored and (sheet in named or sheet.path not in narrowed):
            cell_range = options.value_for("range", sheet.address)
            chosen.append(sheet.cropped(cell_range) if cell_range else sheet)
    if not chosen:
        raise InputError("Every sheet is set to be ignored; choose at least one to read.")
    return chosen


def _in_memory(sources: list[Any], options: ImportOptions) -> Iterator[Sheet]:
    for number, source in enumerate(sources, 1):
        suffix = f" {number}" if number > 1 else ""
        if isinstance(source, Pasted):
            yield pasted_sheet(source, source.name + suffix, options)
        elif hasattr(source, "columns") and hasattr(source, "index"):
            yield frame_sheet(f"DataFrame{suffix}", source)
        else:
            raise InputError(f"A {type(source).__name__} cannot be read; give paths or pandas DataFrames, one by one.")


def _files(path: Path) -> list[File]:
    try:
        if path.is_dir():
            return _chosen(str(path), _folder_files(path))
        file = _on_disk(path)
        if path.suffix.lower() != ".zip" or not zipfile.is_zipfile(path):
            return [file]
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
        packed = [File(f"{file.path}/{m.filename}", m.file_size, partial(_unpack, path, m)) for m in members]
        return _chosen(path.name, packed)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist; check the name and the folder.") from None
    except (OSError, ValueError, *_ZIP_ERRORS) as error:
        raise error if isinstance(error, InputError) else _unreadable(path.name, error) from None


def _on_disk(path: Path) -> File:
    return File(Path(os.path.normpath(path.absolute())).as_posix(), path.stat().st_size, path.read_bytes)


def _folder_files(folder: Path) -> list[File]:
    found: list[Path] = []
    entries = 0
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        entries += len(folders) + len(names)
        if entries > limits.FOLDER_ENTRIES:
            raise InputError(f"{folder} holds over {limits.FOLDER_ENTRIES:,} files; choose the folder with the data.")
        found += [Path(parent, name) for name in sorted(names) if name.lower().endswith(DATA_FILE_SUFFIXES)]
    files = [_on_disk(path) for path in found if path.suffix.lower() != ".zip" and path.is_file()]
    return files or [file for path in found for file in _files(path)]


def _chosen(container: str, files: list[File]) -> list[File]:
    tables = {
        file.path: file
        for file in files
        if file.path.lower().endswith(_TABLE_SUFFIXES) and not PurePosixPath(file.path).name.startswith((".", "~$"))
    }
    if not tables:
        raise InputError(f"{container} holds no workbooks or text files; choose the one with the deaths and exposures.")
    return [tables[path] for path in hmd.best_files(tables) or tables]


def _unpack(path: Path, member: zipfile.ZipInfo) -> bytes:
    if member.flag_bits & 1:
        raise InputError(f"{path.name} is protected by a password. Unpack it, and open the files inside.")
    with zipfile.ZipFile(path) as archive, archive.open(member) as stream:
        return stream.read(member.file_size)


def _short_names(paths: list[str]) -> dict[str, str]:
    """Each file's name, with as many folders as it takes to tell it from the others."""
    names: dict[str, str] = {}
    for depth in range(1, max((path.count("/") for path in paths), default=0) + 2):
        ends = {path: "/".join(path.split("/")[-depth:]) for path in paths}
        counts = Counter(ends.values())
        names = {path: end for path, end in ends.items() if counts[end] == 1} | names
    return {path: names[path] for path in paths}


def _sheets(file: File, options: ImportOptions, progress: Progress) -> list[Sheet]:
    name = file.name
    try:
        content = file.read()
        content = _gunzipped(name, content) if content.startswith(_GZIP) else content
    except (OSError, *_ZIP_ERRORS) as error:
        raise _unreadable(name, error) from None
    if is_workbook(content):
        return workbook_sheets(file.path, name, content, options, progress)
    text, notes = decode(name, content, options.value_for("encoding", file.path))
    return [replace(text_sheet(file.path, name, text, options), notes=notes)]


def _gunzipped(name: str, content: bytes) -> bytes:
    with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
        unpacked = stream.read(limits.FILE_BYTES + 1)
    if len(unpacked) > limits.FILE_BYTES:
        raise InputError(
            f"{name} unpacks to over {limits.FILE_BYTES / limits.MEGABYTE:,.0f} MB, which is the limit. "
            "Keep only the populations that you need."
        )
    return unpacked


def _unreadable(name: str, error: Exception) -> InputError:
    if isinstance(error, OSError) and not isinstance(error, gzip.BadGzipFile):
        return InputError(f"{name} cannot be opened ({error.strerror or error}). Close it in other programs and retry.")
    return InputError(f"{name} is damaged and cannot be unpacked. Download it again.")
