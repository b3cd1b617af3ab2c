"""Clocks."""

import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def fastest(work: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The shortest of several runs, which other activity on the machine disturbs least, and the result."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - started)
    return min(seconds), result
