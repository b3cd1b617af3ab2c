"""Installs what was built, tries it and removes it again.

python -m build_spec.check        this system's installers in dist/; on Linux it needs root or sudo, xvfb and xdotool
python -m build_spec.check pip    a wheel, a source archive and the git URL, each installed outside the checkout
python -m build_spec.check wine   the Windows installer under Wine, with a stand-in for the program
"""

import os
import subprocess
import sys
import time
import venv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from build_spec.layout import APP, ARCHIVE, DEB, DISK_IMAGE, ROOT, WINDOWS_COMMAND, WINDOWS_INSTALLER
from tasks import PYTHON, SCRIPTS, as_administrator, call, install, say

_PATIENCE = 60


def check_linux(scratch: Path) -> None:
    root = as_administrator()
    if root is None:
        sys.exit("Installing the Debian package needs root, or sudo without a password.")
    call(*root, "apt-get", "install", "-y", "-qq", "--no-install-recommends", DEB)
    listed = subprocess.check_output(["dpkg-query", "--listfiles", "mortgui"], text=True).splitlines()
    ours = [Path(name) for name in listed if "mortgui" in name]
    try:
        size = sum(path.lstat().st_size for path in ours if path.is_file())
        say(f"Installed size: {size / 2**20:.0f} MiB")
        with _screen() as display:
            # The home folder is set only to keep the settings of whoever runs this out of the check.
            empty: list[str | Path] = ["env", "-i", f"DISPLAY={display}", f"HOME={scratch}"]
            times = [_seconds_to_window([*empty, "/usr/bin/mortgui"], display) for _ in range(3)]
            say("First window after " + ", ".join(f"{seconds:.2f} s" for seconds in times))
            call("env", "-i", f"DISPLAY={display}", "/usr/bin/mortgui", "--self-test", folder=scratch)
    finally:
        call(*root, "dpkg", "--purge", "mortgui")
    _require_gone(ours)
    call("tar", "-xf", ARCHIVE, "--strip-components=1", folder=scratch)
    call("env", "-i", scratch / "mortgui", "--self-test", folder=scratch)


@contextmanager
def _screen() -> Iterator[str]:
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


def _seconds_to_window(command: list[str | Path], display: str) -> float:
    start = time.perf_counter()
    with subprocess.Popen(command) as program:
        search = ["xdotool", "search", "--onlyvisible", "--all", "--pid", str(program.pid), "--name", "MortGUI"]
        try:
            while subprocess.run(search, env=os.environ | {"DISPLAY": display}, capture_output=True).returncode:
                if program.poll() is not None or time.perf_counter() - start > _PATIENCE:
                    sys.exit("The installed program showed no window.")
                time.sleep(0.02)
            return time.perf_counter() - start
        finally:
            program.terminate()


def check_windows(scratch: Path) -> None:
    folder = Path(os.environ["LOCALAPPDATA"], "Programs", "MortGUI")
    if folder.exists():
        sys.exit(f"MortGUI is already installed in {folder}, and this check would remove it.")
    call(WINDOWS_INSTALLER, "/S")
    try:
        for program in (WINDOWS_COMMAND, "MortGUI"):
            call(folder / f"{program}.exe", "--self-test", folder=scratch)
    finally:
        call(folder / "Uninstall.exe", "/S")
    # The uninstaller hands over to a copy of itself and returns at once.
    deadline = time.monotonic() + _PATIENCE
    while folder.exists() and time.monotonic() < deadline:
        time.sleep(1)
    _require_gone([folder])


def check_wine(scratch: Path) -> None:
    from build_spec.wine import check_under_wine

    with _screen() as display:
        check_under_wine(scratch, display)


def check_macos(scratch: Path) -> None:
    volume = scratch / "volume"
    call("hdiutil", "attach", "-nobrowse", "-mountpoint", volume, DISK_IMAGE)
    try:
        call(volume / APP.name / "Contents" / "MacOS" / "mortgui", "--self-test", folder=scratch)
    finally:
        call("hdiutil", "detach", volume)


def _require_gone(paths: list[Path]) -> None:
    if left := [str(path) for path in paths if os.path.lexists(path)]:
        sys.exit(f"Removing the program left {', '.join(left[:5])} behind.")
    say("Removed cleanly.")


def check_pip(scratch: Path) -> None:
    install("requirements-package.txt")
    call(PYTHON, "-m", "build", "--quiet", "--outdir", scratch)
    venv.create(scratch / "venv", with_pip=True)
    scripts = scratch / "venv" / SCRIPTS.name
    pip: list[str | Path] = [scripts / "python", "-m", "pip", "--quiet", "--disable-pip-version-check"]
    manual = "from mortgui.resources import manual_folder; assert any(manual_folder().rglob('*.png'))"
    for source in (next(scratch.glob("*.whl")), next(scratch.glob("*.tar.gz")), f"git+{ROOT.as_uri()}"):
        call(*pip, "install", source, folder=scratch)
        call(scripts / "python", "-c", manual, folder=scratch)
        call(scripts / "mortgui", "run", "--example", "--out", "report.xlsx", "--out", "report.pdf", folder=scratch)
        for name in ("report.xlsx", "report.pdf"):
            (scratch / name).unlink()  # fails if it was not written
        call(*pip, "uninstall", "--yes", "mortgui", folder=scratch)
        say(f"Installed from {source}, it wrote both reports.")


def main(arguments: list[str]) -> None:
    installers = {"win32": check_windows, "darwin": check_macos}.get(sys.platform, check_linux)
    if (check := {"": installers, "pip": check_pip, "wine": check_wine}.get(" ".join(arguments))) is None:
        sys.exit(__doc__)
    with TemporaryDirectory() as scratch:
        check(Path(scratch))
    say("Every check passed.")


if __name__ == "__main__":
    main(sys.argv[1:])
