"""The macOS disk image."""

import shutil
import subprocess
from pathlib import Path

from build_spec.layout import APP, DISK_IMAGE, WORK, copy_licences
from mortgui.version import VERSION

IDENTIFIER = "org.mortgui.MortGUI"
_PROJECT_TYPE = "org.mortgui.project"
PROPERTIES = {
    "CFBundleShortVersionString": VERSION,
    "CFBundleVersion": VERSION,
    "LSMinimumSystemVersion": "14.0",  # what the wheels of Qt, NumPy and SciPy need
    "NSHighResolutionCapable": True,
    "CFBundleDocumentTypes": [
        {"CFBundleTypeName": "MortGUI project", "CFBundleTypeRole": "Editor", "LSItemContentTypes": [_PROJECT_TYPE]}
    ],
    "UTExportedTypeDeclarations": [
        {
            "UTTypeIdentifier": _PROJECT_TYPE,
            "UTTypeConformsTo": ["public.data"],
            "UTTypeTagSpecification": {"public.filename-extension": ["mort"]},
        }
    ],
}


def wrap() -> list[Path]:
    volume = WORK / "volume"
    shutil.copytree(APP, volume / APP.name, symlinks=True)
    (volume / "Applications").symlink_to("/Applications")
    copy_licences(volume)
    command = ["hdiutil", "create", "-ov", "-format", "UDZO", "-volname", "MortGUI", "-srcfolder"]
    subprocess.run([*command, volume, DISK_IMAGE], check=True)
    return [DISK_IMAGE]
