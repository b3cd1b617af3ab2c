"""Capital and backtests beside release 1.0.0, which is taken from the git history and run in the same way."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
RELEASE = "181fa68"
# The analysis, its options, and a table's column on which the two must agree, to within Monte Carlo error.
CASES: list[tuple[str, dict[str, Any], str, str, float]] = [
    ("capital", {"term": 25, "at_ages": "60, 65"}, "capital", "One-year", 0.001),
    ("capital", {}, "capital", "One-year", float("inf")),  # for life, where closure differs
    ("backtest", {"ages": "60-84", "years": "1961-2008"}, "league", "CRPS", 0.02),
]
_SCRIPT = """
import json, sys, time
import scipy.optimize
import mortgui as mg
folder, analysis, options, table, column = json.loads(sys.argv[1])
data = mg.read(folder)
wall, processor = time.perf_counter(), time.process_time()
report = mg.analyse(analysis, data, ["M1", "M2", "M3", "M5", "M6", "M7"], **options)
print(json.dumps([time.perf_counter() - wall, time.process_time() - processor, report.tables[table].column(column)]))
"""


def _run(source: Path, *arguments: object) -> tuple[float, float, list[float]]:
    command = [sys.executable, "-c", _SCRIPT, json.dumps(arguments)]
    environment = os.environ | {"PYTHONPATH": str(source)}
    wall, processor, figures = json.loads(subprocess.check_output(command, cwd=source, env=environment))
    return wall, processor, figures


def report(hmd: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "mortgui"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        for *case, tolerance in CASES:
            then, now = (_run(source, str(hmd.resolve() / "GBRTENW"), *case) for source in (Path(folder), ROOT))
            gap = max(abs(new / old - 1) for old, new in zip(then[2], now[2], strict=True))
            if gap > tolerance:
                raise RuntimeError(f"{case[0]} differs from release 1.0.0 by {gap:.2%}")
            print(
                f"{case[0]} {case[1]}: {now[0]:.1f} s against {then[0]:.1f} s, {then[0] / now[0]:.1f} times as fast "
                f"({then[1] / now[1]:.1f} by processor time); {case[3]} differs by up to {gap:.2%}",
                flush=True,
            )
