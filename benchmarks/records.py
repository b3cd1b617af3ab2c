"""Members and experience records from CSV, beside pandas reading the same file."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

import mortgui as mg
from benchmarks.timing import fastest

_BLOCK = 50_000  # rows written at a time, so that the peak memory is the reader's
_START, _END = np.datetime64("2010-01-01"), np.datetime64("2019-12-31")

Rows = Callable[[np.random.Generator, int], dict[str, object]]


def _day_first(dates: np.ndarray) -> list[str]:
    return [f"{day[8:]}/{day[5:7]}/{day[:4]}" if day != "NaT" else "" for day in dates.astype(str).tolist()]


def _lives(rng: np.random.Generator, count: int, birth: np.ndarray) -> dict[str, object]:
    return {
        "Sex": rng.choice(["M", "F"], count),
        "Date of birth": _day_first(birth),
        "Pension": rng.lognormal(8.5, 0.9, count).round(2),
        "Section": rng.choice(["Works", "Staff"], count),
    }


def _spells(rng: np.random.Generator, count: int) -> dict[str, object]:
    birth, start = (
        np.datetime64("1922-01-01") + rng.integers(0, 10_000, count),
        _START + rng.integers(-2000, 2000, count),
    )
    end = np.maximum(start, _START) + rng.exponential(9000, count).astype(int)
    died = end <= _END
    end[~died] = np.datetime64("NaT")
    return _lives(rng, count, birth) | {"Start": _day_first(start), "End": _day_first(end), "Died": died.astype(int)}


def _members(rng: np.random.Generator, count: int) -> dict[str, object]:
    birth = np.datetime64("1930-01-01") + rng.integers(0, 12_000, count)
    terms = {"Status": "Pensioner", "Increase": "3%", "Pension age": 65, "Spouse %": "50%"}
    return _lives(rng, count, birth) | terms | {"Spouse DOB": _day_first(birth + rng.integers(-900, 1800, count))}


@contextmanager
def _file(rows: Rows, count: int) -> Iterator[Path]:
    rng = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "records.csv")
        for first in range(0, count, _BLOCK):
            ids = {"ID": [f"{number:08d}" for number in range(first, first + _BLOCK)]}
            pd.DataFrame(ids | rows(rng, _BLOCK)).to_csv(path, mode="a", header=not first, index=False)
        yield path


def _beside_pandas(path: Path, work: Callable[[], object], dates: list[str]) -> str:
    seconds, _ = fastest(work)
    peer, _ = fastest(lambda: pd.read_csv(path, dtype={"ID": str}, parse_dates=dates, date_format="%d/%m/%Y"))
    return f"{seconds:.1f} s, {seconds / peer:.1f} times pandas' read_csv alone"


def experience(hmd: Path, count: int) -> str:
    national = mg.read_all(hmd / "GBRTENW")
    with _file(_spells, count) as path:
        settings = {"experience.records.start": str(_START), "experience.records.end": str(_END)}
        return _beside_pandas(
            path,
            lambda: mg.analyse("experience", national, records=path, against="national", settings=settings),
            ["Date of birth", "Start", "End"],
        )


def members(hmd: Path, count: int) -> str:
    read = mg.read_members  # loads the package, which is not what is being timed
    with _file(_members, count) as path:
        return _beside_pandas(path, lambda: read(path), ["Date of birth", "Spouse DOB"])
