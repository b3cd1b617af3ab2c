"""The per-user Windows installer."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from build_spec.icons import write_icon
from build_spec.layout import FOLDER, SPEC, WINDOWS_INSTALLER, WORK, copy_licences
from mortgui.version import VERSION


def wrap() -> list[Path]:
    copy_licences(FOLDER)
    compile_installer(FOLDER, WINDOWS_INSTALLER)
    return [WINDOWS_INSTALLER]


def compile_installer(folder: Path, installer: Path, *switches: str) -> None:
    usual_place = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")
    compiler = shutil.which("makensis") or shutil.which("makensis", path=usual_place)
    if compiler is None:
        sys.exit("The Windows installer needs NSIS 3. Install it, then run this again.")
    defines = {"VERSION": VERSION, "FOLDER": folder, "ICON": write_icon(".ico"), "INSTALLER": installer}
    flags = [f"-D{name}={value}" for name, value in defines.items()]
    subprocess.run([compiler, "-V2", "-WX", *switches, *flags, SPEC / "installer.nsi"], check=True)


def write_version_information() -> Path:
    """What Explorer shows under Properties, in PyInstaller's notation."""
    numbers = (*map(int, VERSION.split(".")), 0)
    texts = {
        "ProductName": "MortGUI",
        "FileDescription": "MortGUI",
        "ProductVersion": VERSION,
        "FileVersion": VERSION,
        "LegalCopyright": "The MortGUI authors, MIT licence",
    }
    strings = ", ".join(f"StringStruct({name!r}, {text!r})" for name, text in texts.items())
    path = WORK / "version-information.txt"
    # 0809 is British English, and 04B0 is Unicode.
    path.write_text(
        f"VSVersionInfo(ffi=FixedFileInfo(filevers={numbers}, prodvers={numbers}), kids=["
        f"StringFileInfo([StringTable('080904B0', [{strings}])]), "
        "VarFileInfo([VarStruct('Translation', [0x0809, 0x04B0])])])",
        encoding="utf-8",
    )
    return path
