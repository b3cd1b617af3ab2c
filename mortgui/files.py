"""Writing a file so that a failure at any moment leaves the previous one whole."""

import contextlib
import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from mortgui.errors import InputError

_WINDOWS_IN_USE = (32, 33)  # sharing violation, lock violation


@contextlib.contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file beside `path` that takes its place only when the block ends without an exception."""
    target = Path(os.path.realpath(path))
    # Not named after the target, whose name may already be as long as the system allows.
    draft = target.parent / f".mortgui-{secrets.token_hex(6)}.tmp"
    try:
        if target.is_dir():
            raise IsADirectoryError(errno.EISDIR, "is a folder")
        if target.exists() and not os.access(target, os.W_OK):
            raise _refusal(target, "it is read-only. Choose another name.")
        with draft.open("x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        try:
            draft.replace(target)
        except PermissionError as error:
            # The folder took the draft, so it is the file itself that is held.
            raise _refusal(target, _in_use(target)) from error
    except OSError as error:
        raise _refusal(target, _explain(error, target)) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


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
    if error.errno in (errno.ENOENT, errno.ENOTDIR) and not target.parent.is_dir():
        return f"the folder '{target.parent}' does not exist. Create it or choose another."
    if error.errno == errno.EISDIR:
        return "a folder has that name. Choose another name."
    return f"{error.strerror or error}. Choose another name or folder."
