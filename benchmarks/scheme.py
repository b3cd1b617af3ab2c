"""A large scheme with spouses, valued by the whole Portfolio view: `python -m benchmarks scheme`.

The peer values one member at a time in plain NumPy, on the same fixed basis, and is timed on a sample.
"""

import multiprocessing
import os
import resource
import sys
import time
from typing import Any

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")  # before NumPy is imported

import numpy as np

import mortgui as mg
from mortgui.options import Records
from mortgui.options.records import texts

DATE, SAMPLE = np.datetime64("2025-12-31"), 1000
TERMS: dict[str, Any] = {"date": str(DATE), "frequency": "monthly", "timing": "advance"}


def members(count: int) -> Records:
    """Ages 25 to 100, with exact dates of birth; those under 65 are deferred, and four in five have a spouse."""
    rng = np.random.default_rng(1)
    birth = DATE - (rng.uniform(25, 100, count) * 365.25).astype(int)
    amount, married = rng.lognormal(8.5, 1, count).round(2), rng.random(count) < 0.8
    columns = {
        "id": texts(map(str, range(count))),
        "birth": birth,
        "sex": rng.integers(0, 2, count).astype(float),
        "amount": amount,
        "escalation": rng.choice([0, 0.025, 0.03], count),
        "pension_age": np.full(count, 65.0),
        "guarantee": 5.0 * (birth > DATE - 65 * 365),
        "spouse_amount": amount / 2 * married,
        "spouse_birth": np.minimum(birth + rng.normal(0, 4 * 365, count).astype(int), DATE - 21 * 365),
    }
    return Records("Simulated members", columns)


def one_at_a_time(members: Any, q: list[np.ndarray]) -> float:
    """At the nearest whole ages."""
    times, total = np.arange(1200) / 12, 0.0

    def alive(sex: int, age: int) -> np.ndarray:
        chances = np.r_[1, np.cumprod(1 - q[sex][age - 20 :].diagonal())]
        return np.interp(times, np.arange(chances.size), chances)

    for row in members.fillna(0).to_dict("records"):
        sex, age = int(row["Sex"] == "Female"), round(row["Age"])
        member, start = alive(sex, age), max(65 - age, 0) * (row["Deferment"] > 0)
        member[12 * start : 12 * round(start + row["Guarantee"])] = member[12 * start]
        paid = row["Yearly pension"] * member * (times >= start)
        if row["Married"]:
            paid += row["Spouse's yearly pension"] * alive(1 - sex, round(row["Spouse's age"])) * (1 - member)
        total += paid @ ((1 + row["Increases"]) ** np.floor(times) * 1.04**-times) / 12
    return total


def run(count: int, fixed: bool) -> str:
    data, lives, basis = mg.example_all(), members(count), {"improvements": "flat"} if fixed else {}
    mg.analyse("portfolio", data, ["recommended"], paths=10, **TERMS, **basis)  # so that imports are not timed
    started = time.process_time()
    report = mg.analyse("portfolio", data, ["recommended"], lives=lives, **TERMS, **basis)
    seconds = time.process_time() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    text = f"{seconds:6.2f} s, {peak:5.0f} MiB at the peak"
    if fixed and count == 100_000:
        tables = {key: report.tables[key].to_frame() for key in ("q-1", "q-2", "members")}
        q = [tables[key].set_index("Age").reindex(range(20, 121)).to_numpy() for key in ("q-1", "q-2")]
        sample, started = tables["members"][:SAMPLE], time.process_time()
        error = abs(one_at_a_time(sample, q) / sample["Liability"].sum() - 1)
        ratio = (time.process_time() - started) * count / SAMPLE / seconds
        text += f"; {ratio:.0f} times as fast as the peer, which is within {error:.2%}"
    return text


def report() -> None:
    for size in (100_000, 1_000_000):
        for is_fixed in (True, False):
            name = f"{size:,} members, {'fixed basis' if is_fixed else '10,000 paths'}"
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                print(f"{name:36}{pool.apply(run, (size, is_fixed))}", flush=True)
