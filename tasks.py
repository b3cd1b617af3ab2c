"""Sets up, runs, tests and packages MortGUI. It needs only Python, and keeps what it installs in .venv.

python tasks.py run [ARGUMENTS]     open the example, or pass the arguments to mortgui
python tasks.py setup               install what running and testing need
python tasks.py test [ARGUMENTS]    lint, types, import contracts, then pytest with the arguments
python tasks.py bench [ARGUMENTS]   measure the speed
python tasks.py package             build this system's installers in dist/
"""

from __future__ import annotations  # so that an older Python gets as far as the message about its version

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
LINUX = sys.platform == "linux"
OLDEST_PYTHON = (3, 11)
SYSTEMS = ("linux", "win32", "darwin")
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

# What Qt's wheels link to but do not carry, with the Debian or Ubuntu package of each.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
FONT_PACKAGE = "fonts-dejavu-core"
FONT_FOLDERS = (Path("/usr/share/fonts"), Path("/usr/local/share/fonts"))


def run(arguments: list[str]) -> None:
    install("requirements.txt")
    if not arguments and not has_screen():
        reports = [str(ROOT / f"example-report.{suffix}") for suffix in ("xlsx", "pdf")]
        say("There is no screen to open a window on, so the example's Excel and PDF reports are written instead.")
        arguments = ["run", "--example", "--preset", "standard", "--out", reports[0], "--out", reports[1]]
    call(PYTHON, ROOT / "main.py", *(arguments or ["--example"]), folder=Path.cwd())


def setup(arguments: list[str]) -> None:
    install("requirements-test.txt")


def test(arguments: list[str]) -> None:
    install("requirements-test.txt")
    call(PYTHON, "-m", "ruff", "check", ".")
    call(PYTHON, "-m", "ruff", "format", "--check", ".")
    with ThreadPoolExecutor() as pool:
        list(pool.map(check_types, SYSTEMS))
    call(SCRIPTS / "lint-imports")
    call(PYTHON, "-m", "pytest", "-n", "2", "--dist", "worksteal", *arguments, variables=measuring_variables())


def check_types(system: str) -> None:
    """Finds what one system's Python lacks, without running on it."""
    call(PYTHON, "-m", "mypy", "--platform", system, "--cache-dir", ROOT / ".mypy_cache" / system)


def bench(arguments: list[str]) -> None:
    install("requirements-test.txt")
    call(PYTHON, "-m", "benchmarks", *arguments, variables=measuring_variables())


def package(arguments: list[str]) -> None:
    install("requirements-package.txt")
    call(PYTHON, "-m", "build_spec")


def measuring_variables() -> dict[str, str]:
    shared = os.environ.get("MORTGUI_SHARED")
    if not shared and (ROOT.parent / "shared").is_dir():
        shared = str(ROOT.parent / "shared")
    return ONE_THREAD | ({"MORTGUI_SHARED": str(Path(shared).resolve())} if shared else {})


def has_screen() -> bool:
    return not LINUX or any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY"))


def install(requirements: str) -> None:
    """Does nothing, and needs no network, when these requirements are already in place."""
    if LINUX:
        install_qt_libraries()
    if not (PYTHON.exists() and shutil.which("pip", path=SCRIPTS)):
        say(f"Making {VENV}")
        if subprocess.run([sys.executable, "-m", "venv", "--clear", VENV]).returncode:
            sys.exit("Python could not make .venv. On Debian or Ubuntu, run: sudo apt-get install python3-venv")
    pins = b"".join(path.read_bytes() for path in sorted(ROOT.glob("requirements*.txt")))
    stamp, fingerprint = VENV / f"{requirements}.installed", hashlib.sha256(pins).hexdigest()
    if not stamp.exists() or stamp.read_text() != fingerprint:
        say(f"Installing {requirements}. The first time, this takes a minute or two.")
        call(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", requirements)
        stamp.write_text(fingerprint)


def install_qt_libraries() -> None:
    """Where that is not permitted it names the command and carries on, since not every job needs them all."""
    missing = {library: package for library, package in QT_LIBRARIES.items() if not loads(library)}
    if not any(any(folder.rglob("*.[ot]t[fc]")) for folder in FONT_FOLDERS):
        missing["a font"] = FONT_PACKAGE
    if not missing:
        return
    if not shutil.which("apt-get"):
        say(f"Qt needs {', '.join(missing)}. Install them with your system's package manager.")
        return
    prefix = as_administrator()
    command = ["apt-get", "install", "-y", "--no-install-recommends", *missing.values()]
    if prefix is not None:
        say(f"Installing what Qt needs: {', '.join(missing.values())}")
        subprocess.run([*prefix, "apt-get", "update", "-qq"])
        if subprocess.run([*prefix, "env", "DEBIAN_FRONTEND=noninteractive", *command]).returncode == 0:
            return
    say(f"Qt needs system libraries that are missing. Install them with:\n\n    sudo {' '.join(command)}\n")


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def as_administrator() -> list[str] | None:
    """The prefix that runs a command as root without asking for a password, if there is one."""
    if sys.platform != "win32" and os.geteuid() == 0:
        return []
    if shutil.which("sudo") and subprocess.run(["sudo", "-n", "true"], capture_output=True).returncode == 0:
        return ["sudo", "-n"]
    return None


def call(*command: str | Path, folder: Path = ROOT, variables: Mapping[str, str] | None = None) -> None:
    if status := subprocess.run(command, cwd=folder, env={**os.environ, **(variables or {})}).returncode:
        sys.exit(status)


def say(message: str) -> None:
    print(message, flush=True)


def main(arguments: list[str]) -> None:
    tasks: dict[str, Callable[[list[str]], None]] = {task.__name__: task for task in (run, setup, test, bench, package)}
    if not arguments or arguments[0] not in tasks:
        say(str(__doc__))
        sys.exit(0 if arguments[:1] in ([], ["-h"], ["--help"]) else 2)
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("MortGUI needs Python {}.{} or later, and this is {}.".format(*OLDEST_PYTHON, sys.version.split()[0]))
    tasks[arguments[0]](arguments[1:])


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
