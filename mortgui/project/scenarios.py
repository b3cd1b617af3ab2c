"""Simulated rates streamed to CSV, a year at a time, for a valuation system."""

import os

import numpy as np

from mortgui.analyses.forecast.tables import TablesOptions, table_years
from mortgui.errors import InputError
from mortgui.files import atomic_write
from mortgui.progress import SILENT, Progress
from mortgui.project.running import assumptions, problems
from mortgui.report import Note
from mortgui.study.cache import Cache
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.study import Study

_ROWS_AT_ONCE = 500


def write_scenarios(
    study: Study, path: str | os.PathLike[str], cache: Cache | None = None, progress: Progress = SILENT
) -> list[Note]:
    """A row for each model, year and scenario, with q at each age. The assumptions and warnings go to a text file
    beside it, since comments would break a CSV reader; the warnings are also returned."""
    if found := problems(study, ["tables"]):
        raise InputError(" ".join(found.values()))
    context, settings = (
        Context(study, Cache() if cache is None else cache, progress),
        study.settings.of(ProjectionOptions),
    )
    first, last, years = study.ages[0], settings.closure_age, table_years(study)
    # Evenly spaced, so that every bootstrap refit has its share.
    chosen = np.unique(np.linspace(0, settings.paths - 1, study.settings.of(TablesOptions).scenarios).astype(int))
    context.note_data()
    context.note_pandemic()
    with atomic_write(path) as file:
        file.write(",".join(["model,year,scenario", *(f"q{age}" for age in range(first, last + 1))]).encode() + b"\n")

        def write(model: str, share: Progress) -> None:
            simulation = context.simulation(model, share.part(0, 0.1))
            context.note_closure(simulation, last, years, share.part(0.1, 0.1))
            for step, part in share.part(0.1, 1).over(range(years)):
                rows = np.column_stack([chosen + 1, simulation.q_by_age(step, first, last)[:, chosen].T])
                line = f"{model},{simulation.first_year + step},%d" + ",%.8g" * (last - first + 1) + "\n"
                for start in range(0, len(rows), _ROWS_AT_ONCE):
                    part()
                    file.write(
                        "".join(line % tuple(row) for row in rows[start : start + _ROWS_AT_ONCE].tolist()).encode()
                    )

        context.each_model(write)
    notes = list(dict.fromkeys(context.notes))
    lines = [
        f"{row.group}: {row.label}: {row.value}"
        for row in assumptions(study, "tables")
        if row.group != TablesOptions.TITLE
    ]
    with atomic_write(f"{os.fspath(path)}.assumptions.txt") as file:
        file.write("\n".join([*lines, *(f"{note.level.title()}: {note.text}" for note in notes), ""]).encode())
    return [note for note in notes if note.level != "info"]
