import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from mortgui.errors import Cancelled
from mortgui.progress import Progress
from mortgui.study.cache import Cache


def test_a_second_thread_waits_for_the_first_and_can_be_cancelled_meanwhile():
    cache, started, release, calls = Cache(), threading.Event(), threading.Event(), []

    def slow():
        calls.append(1)
        started.set()
        release.wait()
        return "value"

    def cancel(fraction, stage):
        raise Cancelled

    with ThreadPoolExecutor(2) as pool:
        both = [pool.submit(cache.get, "key", slow) for _ in range(2)]
        started.wait()
        with pytest.raises(Cancelled):
            cache.get("key", slow, Progress(cancel))
        release.set()
        assert [each.result() for each in both] == ["value"] * 2 and len(calls) == 1


def test_a_failure_is_not_remembered():
    cache = Cache()
    with pytest.raises(ZeroDivisionError):
        cache.get("key", lambda: 1 / 0)
    assert cache.get("key", lambda: 1) == 1


def test_old_bulky_values_make_room_before_small_ones():
    cache = Cache(max_bytes=10**7)
    for key, size in (("fit", 10), ("old", 600_000), ("new", 600_000), ("newest", 600_000)):
        cache.get(key, lambda size=size: np.zeros(size))
    assert [cache.get(key, lambda: None) is None for key in ("fit", "new", "newest", "old")] == [
        False,
        False,
        False,
        True,
    ]


def test_a_value_larger_than_the_cache_is_not_kept():
    cache = Cache(max_bytes=10**6)
    cache.get("small", lambda: np.zeros(10))
    assert cache.get("huge", lambda: np.zeros(10**6)).size == 10**6
    assert len(cache) == 1
