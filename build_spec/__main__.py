"""Freezes the program into a folder, then wraps that folder in this system's installers."""

import shutil
import subprocess
import sys

from build_spec import linux, macos, windows
from build_spec.layout import DIST, FROZEN, SPEC, WORK


def main() -> None:
    wrap = {"win32": windows.wrap, "darwin": macos.wrap}.get(sys.platform, linux.wrap)
    shutil.rmtree(WORK, ignore_errors=True)
    WORK.mkdir()
    DIST.mkdir(exist_ok=True)
    places = [f"--distpath={FROZEN}", f"--workpath={WORK / 'pyinstaller'}"]
    command = [sys.executable, "-m", "PyInstaller", "--log-level=WARN", *places, str(SPEC / "mortgui.spec")]
    print("Freezing the program. This takes a few minutes.", flush=True)
    subprocess.run(command, check=True)
    for built in wrap():
        print(f"Built {built} ({built.stat().st_size / 2**20:.0f} MiB)")


main()
