"""What a spreadsheet put on the clipboard."""

from PySide6.QtWidgets import QApplication

from mortgui.importers import Pasted


def pasted_range() -> Pasted | None:
    """None if there is no text. On Windows, Qt names Excel's format application/x-qt-windows-mime;value="..."."""
    held = QApplication.clipboard().mimeData()
    if held is None or not held.text().strip():
        return None
    exact = next((name for name in held.formats() if "xml spreadsheet" in name.lower()), None)
    return Pasted(held.text(), xml=bytes(held.data(exact).data()) if exact else b"")
