"""The Debian package and the portable archive."""

import os
import shutil
import subprocess
import tarfile
from pathlib import Path

from build_spec.layout import ARCHIVE, DEB, FOLDER, ROOT, SPEC, WORK, copy_licences
from mortgui.resources import resource
from mortgui.version import VERSION

_DESKTOP_FILES = {
    "applications/mortgui.desktop": SPEC / "mortgui.desktop",
    "mime/packages/mortgui.xml": SPEC / "mortgui.xml",
    "icons/hicolor/scalable/apps/mortgui.svg": resource("icon.svg"),
    "icons/hicolor/512x512/apps/mortgui.png": resource("icon.png"),
    "doc/mortgui/copyright": ROOT / "LICENSE",
}
_CONTROL = """\
Package: mortgui
Version: {version}
Architecture: {architecture}
Maintainer: The MortGUI authors
Installed-Size: {kibibytes}
Depends: {libraries}, fonts-dejavu-core
Recommends: shared-mime-info, hicolor-icon-theme, xdg-utils
Section: science
Priority: optional
Description: stochastic mortality models and longevity risk, for actuaries
 Fits and compares mortality models, simulates future death rates, values
 annuities and exports the results to Excel and PDF.
"""


def wrap() -> list[Path]:
    copy_licences(FOLDER)
    # Python's debugging symbols can be 17 MiB. The wheels' libraries are left alone: stripping breaks some.
    for library in FOLDER.glob("_internal/libpython*"):
        subprocess.run(["strip", "--strip-debug", library], check=True)
    return [_debian_package(), _archive()]


def _archive() -> Path:
    def anonymous(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "root", "root"
        return entry

    with tarfile.open(ARCHIVE, "w:gz", compresslevel=6) as archive:
        archive.add(FOLDER, f"mortgui-{VERSION}", filter=anonymous)
    return ARCHIVE


def _debian_package() -> Path:
    tree = WORK / "debian" / "mortgui"
    program = tree / "opt" / "mortgui"
    shutil.copytree(FOLDER, program, symlinks=True, copy_function=os.link)
    for destination, source in _DESKTOP_FILES.items():
        target = tree / "usr" / "share" / destination
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)
    (tree / "usr" / "bin").mkdir()
    (tree / "usr" / "bin" / "mortgui").symlink_to("/opt/mortgui/mortgui")

    files = [path for path in tree.rglob("*") if path.is_file() and not path.is_symlink()]
    (tree / "DEBIAN").mkdir()
    control = _CONTROL.format(
        version=VERSION,
        architecture=subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip(),
        kibibytes=sum(path.stat().st_size for path in files) // 1024,
        libraries=_dependencies(files),
    )
    (tree / "DEBIAN" / "control").write_text(control, encoding="utf-8")
    subprocess.run(["chmod", "-R", "u+w,go=rX", tree], check=True)
    subprocess.run(["dpkg-deb", "--build", "--root-owner-group", "-Zzstd", "-z9", tree, DEB], check=True)
    return DEB


def _dependencies(files: list[Path]) -> str:
    """The packages, with versions, of every library that the program links to and does not carry."""
    binaries = [path for path in files if path.name == "mortgui" or ".so" in path.suffixes]
    private = sorted({f"-l{path.parent}" for path in binaries if path.name.startswith("lib")})
    (WORK / "debian" / "control").touch()  # dpkg-shlibdeps insists on one
    command = ["dpkg-shlibdeps", "-O", "--warnings=0", "--ignore-missing-info", *private, *map(str, binaries)]
    return subprocess.check_output(command, cwd=WORK, text=True).strip().removeprefix("shlibs:Depends=")
