"""From each released format of the project file to the next."""

from collections.abc import Callable
from typing import Any

from mortgui.findings import DOUBT

Index = dict[str, Any]


def _notes_become_findings(index: Index) -> Index:
    """Format 1 held sentences, and marked a doubt by its first word."""
    tables = [value for group in index["settings"].values() for value in group.values() if isinstance(value, dict)]
    for holder in (*index["data"], *tables):
        holder["notes"] = [
            {"text": text, "subject": ""}
            | ({"kind": DOUBT, "level": "warning"} if text.startswith("Check ") else {"kind": "", "level": "info"})
            for text in holder["notes"]
        ]
    return index


# MIGRATIONS[n] turns the index of format n into that of format n + 1.
MIGRATIONS: dict[int, Callable[[Index], Index]] = {1: _notes_become_findings}
