"""Nothing is ever lost: saving, prompts, crashes and recovery."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from mortgui.project.file import load_project
from mortgui.study.projection import ProjectionOptions
from tests.scenarios.user import turn_event_loop


def seed(project):
    return project.study.settings.of(ProjectionOptions).seed


@pytest.fixture
def path(tmp_path):
    return tmp_path / "Prüfung & co.mort"


@pytest.fixture
def saved(open_study, path):
    user = open_study("annuity", "fit")
    user.choose("save", path.with_suffix(""))
    return user


def test_a_project_reopens_with_its_results_and_nothing_recomputed(saved, start, path, stand_in):
    assert not saved.window.isWindowModified()
    stand_in("annuity", compute=None)
    other = start()
    other.window.menus.submenus["Recent projects"].aboutToShow.emit()
    other.window.menus.submenus["Recent projects"].actions()[0].trigger()
    other.wait()
    other.choose("run")
    assert other.messages[0] == "The results are up to date."
    assert list(other.window.views.docks) == ["annuity", "fit"]
    assert other.look_at("annuity").view.report.tables == saved.project.results["annuity"].report.tables
    assert other.window.windowTitle().startswith(path.stem)


def test_unsaved_work_is_prompted_for(saved, path):
    saved.type("projection.seed", "5", enter=False)
    saved.dialogs.answers.append("Cancel")
    assert not saved.window.close()
    assert saved.window.isWindowModified()
    saved.choose("example", answers=["Cancel"])
    assert seed(saved.project) == 5
    saved.choose("close", answers=["Save"])
    assert seed(load_project(path)) == 5
    assert saved.window.welcome.isVisible()


def test_a_full_disk_keeps_the_old_file_and_the_open_study(saved, path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = path.read_bytes()
    saved.type("projection.seed", "5")
    monkeypatch.setattr(os, "fsync", full)
    saved.choose("close", answers=["Save"])
    assert "the disk is full" in saved.dialogs.seen.pop()
    assert (path.read_bytes(), seed(saved.project), saved.window.isWindowModified()) == (before, 5, True)


def test_a_damaged_file_is_explained_and_the_open_study_stays(saved, path, tmp_path):
    broken, before = tmp_path / "broken.mort", saved.project
    broken.write_bytes(path.read_bytes()[:2000])
    saved.choose("open project", broken)
    assert "'broken.mort' is damaged" in saved.dialogs.seen.pop()
    assert saved.project is before


def test_one_window_does_not_silently_overwrite_anothers_save(saved, start, path):
    other = start()
    other.choose("open project", path)
    other.type("projection.seed", "8")
    other.choose("save")
    saved.type("projection.seed", "5")
    saved.choose("save", answers=["Cancel"])
    assert "may have changed on disk" in saved.dialogs.seen.pop()
    assert seed(load_project(path)) == 8


def test_a_living_windows_autosave_is_not_offered_to_another(saved, start, tmp_path):
    saved.type("projection.seed", "5")
    saved.window.autosave.save()
    saved.wait()
    (copy,) = (tmp_path / "home" / "recovery").glob("*.mort")
    assert seed(load_project(copy)) == 5
    other = start()
    other.window.autosave.offer_recovery()
    assert other.window.close()
    assert not saved.dialogs.seen
    assert copy.exists()
    saved.choose("save")
    assert not copy.exists()


def test_a_kill_in_mid_save_loses_neither_the_file_nor_the_work(saved, start, path, tmp_path):
    before = path.read_bytes()
    command = [sys.executable, "-m", "tests.ui.files.dying_window", tmp_path / "home", path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=Path(__file__).parents[3]) as process:
        try:
            assert process.stdout.readline() == "saving\n"
        finally:
            process.kill()
    assert path.read_bytes() == before

    hesitant, user = start(), start()
    hesitant.dialogs.answers.append("Ask me next time")
    hesitant.window.autosave.offer_recovery()
    assert not hesitant.workspace.is_open
    user.dialogs.answers.append("Recover")
    user.window.autosave.offer_recovery()
    turn_event_loop()
    assert user.dialogs.seen.pop().startswith(f"Recover {path.stem}?")
    assert (seed(user.project), user.workspace.path, user.window.isWindowModified()) == (99, path, True)
    user.choose("save", answers=["Replace"])
    assert seed(load_project(path)) == 99
    assert not list((tmp_path / "home" / "recovery").glob("*.mort"))


@pytest.fixture
def lose(monkeypatch):
    """lose(folder) makes everything in it answer as on a share that has gone."""

    def lose(folder):
        def denying(usual):
            def call(path=".", *args, **kwargs):
                if isinstance(path, str | Path) and Path(path).is_relative_to(folder):
                    raise PermissionError(errno.EACCES, "Access is denied")
                return usual(path, *args, **kwargs)

            return call

        for owner, name in ((os, "stat"), (os, "lstat"), (os, "scandir"), (Path, "open")):
            monkeypatch.setattr(owner, name, denying(getattr(owner, name)))

    return lose


@pytest.mark.parametrize("command", ["quit", "close", "example"])
def test_leaving_with_the_projects_folder_lost_offers_save_as(open_study, tmp_path, lose, command):
    user, share = open_study("annuity", run=False), tmp_path / "share"
    share.mkdir()
    user.choose("save", share / "study.mort")
    user.type("projection.seed", "5")
    lose(share)
    user.choose(command, answers=["Save", "Cancel"])
    assert user.dialogs.seen.pop().startswith("study.mort was not saved.")
    assert user.window.isVisible() and user.window.isWindowModified()
    user.choose("quit", tmp_path / "rescued.mort", answers=["Save", "Save as…"])
    assert seed(load_project(tmp_path / "rescued.mort")) == 5
    assert not user.window.isVisible()


def test_no_failure_while_closing_closes_the_window(saved, monkeypatch, tmp_path):
    saved.type("projection.seed", "5")
    with monkeypatch.context() as patch:
        patch.setattr(saved.window.projects, "save", lambda: 1 / 0)
        saved.choose("quit", tmp_path / "rescued.mort", answers=["Save", "Save as…"])
    assert saved.window.isVisible() and seed(load_project(tmp_path / "rescued.mort")) == 5


@pytest.mark.parametrize("lock", ["", "\0\0\0", "1\nMortGUI\nanother-computer\nits-id\nits-boot\n"])
def test_recovery_is_offered_whatever_a_dead_windows_lock_says(saved, start, path, tmp_path, lock):
    folder = tmp_path / "home" / "recovery"
    folder.mkdir()
    (folder / "dead.mort").write_bytes(path.read_bytes())
    for name in ("dead.lock", "workless.lock", "workless.txt"):
        (folder / name).write_text(lock)
    user = start()
    user.dialogs.answers.append("Recover")
    user.window.autosave.offer_recovery()
    assert user.project.is_current("annuity")
    assert {each.stem for each in folder.iterdir()} == {"dead"}


def test_opening_from_a_lost_share_is_explained(user, tmp_path, lose):
    lose(tmp_path / "share")
    user.choose("open project", tmp_path / "share" / "study.mort")
    assert "Access is denied" in user.dialogs.seen.pop()
    previews = []
    user.choose("open data", tmp_path / "share" / "Deaths_1x1.txt", answers=[previews.append])
    assert previews and not user.dialogs.seen
