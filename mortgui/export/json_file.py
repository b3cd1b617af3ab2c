"""Reports as strict JSON for scripts. The same results always give the same bytes."""

import json
import math
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mortgui.files import atomic_write
from mortgui.progress import SILENT, Progress
from mortgui.report import Chart, Document, Item, Note, Report, Table
from mortgui.report.front_matter import numbered_repeats
from mortgui.report.storage import KIND_NAMES
from mortgui.version import VERSION

FORMAT_VERSION = 1


def write_json(document: Document, path: Path, progress: Progress = SILENT) -> None:
    ids = numbered_repeats([report.id or "report" for report in document.reports], "{}-{}")
    with atomic_write(path) as file:
        reports = [_report(report) for report, _ in progress.over(document.reports, "Writing JSON")]
        data = {
            "format": "mortgui-report",
            "format_version": FORMAT_VERSION,
            "software_version": VERSION,
            "title": document.title,
            "author": document.author,
            "reports": dict(zip(ids, reports, strict=True)),
        }
        file.write(json.dumps(data, allow_nan=False).encode("ascii") + b"\n")


def _report(report: Report) -> dict[str, Any]:
    placed: list[tuple[str, Item]] = [("", note) for note in report.notes]
    placed += [(section.title, item) for section in report.sections for item in section.items]
    tables = [(section, item) for section, item in placed if isinstance(item, Table)]
    keys = numbered_repeats([table.key for _, table in tables], "{}-{}")
    assumptions: dict[str, dict[str, str]] = {}
    for group, label, value in report.stated_assumptions:
        assumptions.setdefault(group, {})[label] = value
    return {
        "title": report.title,
        "subject": report.subject,
        "summary": report.summary,
        "figures": _plain(report.figures),
        "warnings": [note.text for note in report.warnings],
        "notes": [
            {"section": at, "level": n.level, "text": n.text, "kind": n.kind, "subject": n.subject}
            for at, n in placed
            if isinstance(n, Note)
        ],
        "tables": {key: _table(*pair) for key, pair in zip(keys, tables, strict=True)},
        "charts": [_chart(section, item) for section, item in placed if isinstance(item, Chart)],
        "assumptions": assumptions,
        "names": _plain(report.names),
        "method": report.method,
        "references": list(report.references),
    }


def _table(section: str, table: Table) -> dict[str, Any]:
    described = {"section": section, "title": table.title, "caption": table.caption, "detail": table.detail}
    return described | {"columns": _plain(table.columns), "rows": table.rows, "flagged": sorted(table.flagged)}


def _chart(section: str, chart: Chart) -> dict[str, Any]:
    layers = [{"kind": KIND_NAMES[type(layer)], **_plain(layer)} for layer in chart.layers]
    described = {"section": section, "title": chart.title, "caption": chart.caption}
    return described | {"x": _plain(chart.x), "y": _plain(chart.y), "layers": layers}


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {each.name: _plain(getattr(value, each.name)) for each in fields(value)}
    if isinstance(value, np.ndarray):
        return np.where(np.isfinite(value), value.astype(object), np.array(None)).tolist()
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
