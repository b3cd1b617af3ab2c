# PyInstaller's recipe, for all three systems. `python tasks.py package` runs it.
import sys

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.building.osx import BUNDLE

from build_spec import contents, macos, windows
from build_spec.icons import write_icon
from build_spec.layout import APP, FOLDER, ROOT, WINDOWS_COMMAND

analysis = Analysis(
    [str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    hiddenimports=contents.program_modules(),
    datas=contents.program_files(),
    excludes=contents.EXCLUDED_MODULES,
)
binaries = [entry for entry in analysis.binaries if contents.is_wanted(*entry[:2])]
datas = [entry for entry in analysis.datas if contents.is_wanted(*entry[:2])]
notices = contents.write_notices(source for _, source, _ in binaries)
datas.append((f"{contents.SHIPPED_FILES}/{notices.name}", str(notices), "DATA"))
modules = PYZ(analysis.pure)


def program(name, **settings):
    return EXE(modules, analysis.scripts, exclude_binaries=True, name=name, upx=False, **settings)


if sys.platform == "win32":
    branding = {"icon": str(write_icon(".ico")), "version": str(windows.write_version_information())}
    programs = [program("MortGUI", console=False, **branding), program(WINDOWS_COMMAND, **branding)]
else:
    programs = [program("mortgui", console=sys.platform != "darwin")]

folder = COLLECT(*programs, binaries, datas, name=FOLDER.name, upx=False)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name=APP.name,
        icon=str(write_icon(".icns")),
        bundle_identifier=macos.IDENTIFIER,
        info_plist=macos.PROPERTIES,
    )
