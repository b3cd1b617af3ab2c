"""The import preview."""

from mortgui.ui.importing.dialog import ImportDialog

__all__ = ["ImportDialog"]
