"""Files, pasted ranges and DataFrames -> deaths and exposures."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from mortgui.engine.data import Dataset, MortalityData

DATA_FILE_SUFFIXES = (".txt", ".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".zip")


def read_dataset(*sources: Any, exposure: str | None = None, **corrections: Any) -> Dataset:
    paths = [Path(source) for source in sources]
    folders = {(file.parent) for path in paths for file in (path.rglob("Deaths_1x1.txt") if path.is_dir() else [path])}
    members = []
    for folder in sorted(folders):
        title, years, ages, deaths = _read(folder / "Deaths_1x1.txt")
        exposures = _read(folder / "Exposures_1x1.txt")[3]
        name = re.split(r", (?:Total Population|Deaths)", title)[0].strip() + f" ({folder.name})"
        for series, column in (("male", 1), ("female", 0), ("total", 2)):
            members.append(
                MortalityData(ages, years, deaths[column], exposures[column], name, series, folder.name, int(ages[-1]))
            )
    return Dataset(tuple(members))


def _read(path: Path) -> tuple[str, Any, Any, Any]:
    title, body = path.read_text().split("Total\n", 1)
    words = ["nan" if word == "." else word.rstrip("+") for word in body.split()]
    table = np.array(words, dtype=float).reshape(-1, 5)
    years, ages = np.unique(table[:, 0]), np.unique(table[:, 1])
    return title, years, ages, table[:, 2:].reshape(years.size, ages.size, 3).T
