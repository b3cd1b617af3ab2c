from types import SimpleNamespace

import pytest

import tasks


@pytest.fixture
def commands(monkeypatch, tmp_path):
    """Points the tasks at an empty project with a ready .venv, and records commands instead of running them."""
    recorded = []

    def record(command, **settings):
        recorded.append(" ".join(map(str, command)))
        return SimpleNamespace(returncode=0)

    (tmp_path / "requirements.txt").write_text("numpy==1")
    (tmp_path / "python").touch()
    for name, value in {"ROOT": tmp_path, "VENV": tmp_path, "PYTHON": tmp_path / "python", "LINUX": True}.items():
        monkeypatch.setattr(tasks, name, value)
    (tmp_path / "font.ttf").touch()
    monkeypatch.setattr(tasks, "FONT_FOLDERS", [tmp_path])
    monkeypatch.setattr(tasks, "loads", lambda library: True)
    monkeypatch.setattr(tasks, "shutil", SimpleNamespace(which=lambda name, path=None: name))
    monkeypatch.setattr(tasks, "subprocess", SimpleNamespace(run=record))
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.setenv("DISPLAY", ":0")
    return recorded


def test_run_opens_the_example_and_installs_only_when_the_pins_change(commands):
    tasks.main(["run"])
    tasks.main(["run"])
    (tasks.ROOT / "requirements.txt").write_text("numpy==2")
    tasks.main(["run", "study.mort"])
    last_words = [command.split()[-1] for command in commands]
    assert last_words == ["requirements.txt", "--example", "--example", "requirements.txt", "study.mort"]


def test_without_a_screen_run_writes_the_reports(commands, monkeypatch, capsys):
    monkeypatch.delenv("DISPLAY")
    tasks.main(["run"])
    assert "no screen" in capsys.readouterr().out
    assert all(
        words in commands[-1]
        for words in ("run --example --preset standard", "example-report.xlsx", "example-report.pdf")
    )


@pytest.mark.parametrize("permitted", [True, False])
def test_missing_libraries_are_installed_or_named(commands, monkeypatch, capsys, permitted):
    monkeypatch.setattr(tasks, "loads", lambda library: library != "libxcb-icccm.so.4")
    monkeypatch.setattr(tasks, "as_administrator", lambda: [] if permitted else None)
    tasks.install_qt_libraries()
    command = "apt-get install -y --no-install-recommends libxcb-icccm4"
    assert any(ran.endswith(command) for ran in commands) == permitted
    assert (f"sudo {command}\n" in capsys.readouterr().out) != permitted


def test_a_failing_check_fails_the_task(commands, monkeypatch):
    monkeypatch.setattr(
        tasks.subprocess, "run", lambda command, **_: SimpleNamespace(returncode=3 * ("mypy" in command))
    )
    with pytest.raises(SystemExit, match="3"):
        tasks.main(["test"])


def test_the_types_are_checked_for_each_system(commands):
    tasks.main(["test"])
    systems = [command.split("--platform ")[1].split()[0] for command in commands if "mypy" in command]
    assert sorted(systems) == ["darwin", "linux", "win32"]
