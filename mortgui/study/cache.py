"""Fits and simulations, kept so that equal inputs are never computed twice."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from mortgui.progress import SILENT, Progress

T = TypeVar("T")

DEFAULT_BYTES = 400_000_000
_SMALL_VALUE_BYTES = 10_000


class Cache:
    """Safe across threads. Past `max_bytes`, by each value's `nbytes`, the least recently used go first."""

    def __init__(self, max_bytes: int = DEFAULT_BYTES) -> None:
        self._max_bytes = max_bytes
        self._values: OrderedDict[Hashable, Any] = OrderedDict()
        self._sizes: dict[Hashable, int] = {}
        self._computing: dict[Hashable, threading.Event] = {}
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._values)

    def get(self, key: Hashable, compute: Callable[[], T], progress: Progress = SILENT) -> T:
        while True:
            with self._lock:
                if key in self._values:
                    self._values.move_to_end(key)
                    return self._values[key]
                elsewhere = self._computing.get(key)
                if elsewhere is None:
                    done = self._computing[key] = threading.Event()
                    break
            while not elsewhere.wait(0.05):
                progress()
        try:
            value = compute()
            with self._lock:
                # One that is larger than the whole cache would still be held while the next was being made.
                if getattr(value, "nbytes", 0) <= self._max_bytes:
                    self._values[key] = value
                    self._make_room(key)
            return value
        finally:
            with self._lock:
                del self._computing[key]
            done.set()

    def _make_room(self, newest: Hashable) -> None:
        # A simulation grows when a valuation extends its horizon, so bulky values are measured afresh.
        bulky = [key for key, size in self._sizes.items() if size > self._max_bytes / 1000]
        for key in (*bulky, newest):
            self._sizes[key] = getattr(self._values[key], "nbytes", _SMALL_VALUE_BYTES)
        excess = sum(self._sizes.values()) - self._max_bytes
        if excess > 0:
            # Simulations go before fits, which are small and dearer to replace.
            for key in sorted(list(self._values)[:-1], key=lambda each: each not in bulky):
                excess -= self._sizes.pop(key)
                del self._values[key]
                if excess <= 0:
                    break
