import pytest

from build_spec import contents
from mortgui.resources import resource


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("PySide6/Qt/plugins/platforms/libqxcb.so", True),
        ("PySide6/plugins/platforms/qwindows.dll", True),
        ("PySide6/plugins/platforms/qoffscreen.dll", True),
        ("PySide6/Qt/plugins/platforms/libqcocoa.dylib", True),
        ("PySide6/Qt6OpenGL.dll", True),
        ("PySide6/Qt/plugins/platformthemes/libqgtk3.so", False),
        ("PySide6/Qt/lib/QtNetwork.framework/Versions/A/QtNetwork", False),
    ],
)
def test_trimming_keeps_what_each_system_needs(name, wanted):
    assert contents.is_wanted(name, f"site-packages/{name}") == wanted


def test_modules_loaded_on_demand_and_data_files_are_collected():
    assert {"mortgui.engine.innovations", "mortgui.analyses.base"} <= set(contents.program_modules())
    assert (str(resource("icon.png").parent), "mortgui/resources/files") in contents.program_files()
