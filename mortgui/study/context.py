"""What an analysis is handed: the study, with its fits and simulations on demand."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from mortgui.progress import SILENT, Progress
from mortgui.report import Note, Report
from mortgui.study.cache import Cache
from mortgui.study.study import Study


@dataclass(eq=False)
class Context:
    """`related` holds the current reports of the analyses named in `Analysis.reads`. `notes` gathers the
    trouble met on the way, and ends up at the head of the report."""

    study: Study
    cache: Cache = field(default_factory=Cache)
    progress: Progress = SILENT
    related: Mapping[str, Report] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
