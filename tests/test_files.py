import errno
import os
import stat
import subprocess
import sys
import time
from pathlib import Path

import pytest

from mortgui.errors import InputError
from mortgui.files import atomic_write, clear_stray_drafts


@pytest.fixture
def existing(tmp_path):
    path = tmp_path / "report.xlsx"
    path.write_bytes(b"old")
    return path


def failing(number):
    def fail(*args, **kwargs):
        raise OSError(number, os.strerror(number))

    return fail


def write(path):
    with atomic_write(path) as file:
        file.write(b"new")


def test_the_file_changes_only_at_the_end(existing):
    with atomic_write(existing) as file:
        file.write(b"new")
        file.flush()
        assert existing.read_bytes() == b"old"
    assert existing.read_bytes() == b"new"
    assert list(existing.parent.iterdir()) == [existing]


@pytest.mark.parametrize(
    ("owner", "name", "number", "explanation"),
    [
        (os, "fsync", errno.ENOSPC, "the disk is full"),
        (Path, "replace", errno.EACCES, "open in Excel"),
        (Path, "open", errno.EACCES, "folder .* is read-only"),
        (Path, "open", errno.EROFS, "folder .* is read-only"),
    ],
)
def test_a_failure_is_explained_and_loses_nothing(existing, monkeypatch, owner, name, number, explanation):
    with monkeypatch.context() as patch, pytest.raises(InputError, match=f"report.xlsx.*{explanation}"):
        patch.setattr(time, "sleep", lambda seconds: None)
        patch.setattr(owner, name, failing(number))
        write(existing)
    assert existing.read_bytes() == b"old"
    assert list(existing.parent.iterdir()) == [existing]


def test_a_killed_process_leaves_the_old_file(existing):
    script = (
        "import os, sys; from mortgui.files import atomic_write\n"
        "with atomic_write(sys.argv[1]) as file: file.write(b'new'); file.flush(); os._exit(9)"
    )
    assert subprocess.run([sys.executable, "-c", script, existing], cwd=Path(__file__).parents[1]).returncode == 9
    assert existing.read_bytes() == b"old"
    (stray,) = existing.parent.glob(".mortgui-*")
    os.utime(stray, (0, 0))
    write(existing)
    assert list(existing.parent.iterdir()) == [existing]


def test_a_draft_in_use_and_other_peoples_files_are_not_cleared_away(existing):
    other = existing.with_name(".mortgui-notes.tmp")
    other.write_text("mine")
    with atomic_write(existing) as file:
        file.write(b"new")
        file.flush()
        for each in existing.parent.iterdir():
            os.utime(each, (0, 0))
        clear_stray_drafts(existing.parent)
    assert existing.read_bytes() == b"new" and other.exists()


def test_a_file_that_is_held_for_a_moment_is_still_replaced(existing, monkeypatch):
    attempts = iter([failing(errno.EACCES), failing(errno.EACCES), Path.replace])
    monkeypatch.setattr(Path, "replace", lambda *paths: next(attempts)(*paths))
    write(existing)
    assert existing.read_bytes() == b"new"


def test_a_missing_folder_and_a_folder_in_the_way_are_named(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        write(tmp_path / "absent" / "a.pdf")
    with pytest.raises(InputError, match="a folder has that name"):
        write(tmp_path)


def test_a_read_only_file_is_not_replaced(existing, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # an administrator may write anywhere
    with pytest.raises(InputError, match="it is read-only"):
        write(existing)


@pytest.mark.skipif(sys.platform == "win32", reason="needs Unix permissions and links")
def test_permissions_and_links_survive(existing):
    existing.chmod(0o640)
    link = existing.with_name("link.xlsx")
    link.symlink_to(existing)
    write(link)
    assert link.is_symlink() and existing.read_bytes() == b"new"
    assert stat.S_IMODE(existing.stat().st_mode) == 0o640
