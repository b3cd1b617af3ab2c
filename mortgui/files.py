"""Writing a file so that a failure at any moment leaves the previous one whole."""

import contextlib
import errno
import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from mortgui.errors import InputError

_WINDOWS_IN_USE = (32, 33)  # sharing violation, lock violation
_REPLACE_PAUSES = (0.05, 0.1, 0.15, 0.3, 0.5)  # seconds
_DRAFT_NAMES = ".mortgui-" + "[0-9a-f]" * 12 + ".tmp"
_FRESH_SECONDS = 5


def exists(path: str | os.PathLike[str]) -> bool:
    """False too for a path that cannot be reached, as on a lost share, where `Path.exists` raises."""
    return os.path.exists(path)  # noqa: PTH110


def is_folder(path: str | os.PathLike[str]) -> bool:
    return os.path.isdir(path)  # noqa: PTH112


@contextlib.contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file beside `path` that takes its place only when the block ends without an exception."""
    target = Path(os.path.realpath(path))
    # Not named after the target, whose name may already be as long as the system allows.
    draft = target.parent / f".mortgui-{secrets.token_hex(6)}.tmp"
    clear_stray_drafts(target.parent)
    held = contextlib.ExitStack()
    try:
        if is_folder(target):
            raise IsADirectoryError(errno.EISDIR, "is a folder")
        if exists(target) and not os.access(target, os.W_OK):
            raise _refusal(target, "it is read-only. Choose another name.")
        with draft.open("x+b") as file:
            if sys.platform != "win32":
                held.callback(os.close, lasting := os.dup(file.fileno()))
                _lock(lasting)
            yield file
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        try:
            _replace(draft, target)
        except PermissionError as error:
            # The folder took the draft, so it is the file itself that is held.
            raise _refusal(target, _in_use(target)) from error
    except OSError as error:
        raise _refusal(target, _explain(error, target)) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
        with contextlib.suppress(OSError):
            held.close()


def clear_stray_drafts(folder: Path) -> None:
    """Deletes what saves that were killed left behind, but no draft that is still being written."""
    with contextlib.suppress(OSError):
        for draft in list(folder.glob(_DRAFT_NAMES)):
            with contextlib.suppress(OSError):
                if _abandoned(draft):
                    draft.unlink()


def _abandoned(draft: Path) -> bool:
    facts = draft.stat()
    fresh = time.time() - facts.st_mtime < _FRESH_SECONDS
    if sys.platform == "win32":
        return not fresh  # Windows itself refuses to delete a file that is open
    with draft.open("r+b") as file:
        return not (fresh and facts.st_size == 0) and _lock(file.fileno())


def _lock(descriptor: int) -> bool:
    """Whether the file's lock was free. It is then held until the file is closed, and marks a draft as in use."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:  # on a disk without locks, nobody can tell
            return False
    return True


def _replace(draft: Path, target: Path) -> None:
    """Antivirus software holds a new file for a moment."""
    for pause in _REPLACE_PAUSES:
        with contextlib.suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(pause)
    draft.replace(target)


def _refusal(target: Path, reason: str) -> InputError:
    return InputError(f"Could not save '{target.name}': {reason}")


def _in_use(target: Path) -> str:
    program = "Excel" if target.suffix.lower() in (".xlsx", ".csv") else "another program"
    return f"it seems to be open in {program}. Close it there and try again, or choose another name."


def _explain(error: OSError, target: Path) -> str:
    if getattr(error, "winerror", None) in _WINDOWS_IN_USE or error.errno == errno.EBUSY:
        return _in_use(target)
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "the disk is full. Free some space or choose another drive; any earlier version is unchanged."
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return f"the folder '{target.parent}' is read-only, or you may not write to it. Choose another folder."
    if error.errno in (errno.ENOENT, errno.ENOTDIR) and not is_folder(target.parent):
        return f"the folder '{target.parent}' does not exist. Create it or choose another."
    if error.errno == errno.EISDIR:
        return "a folder has that name. Choose another name."
    return f"{error.strerror or error}. Choose another name or folder."
