import os
from functools import cache
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

SHARED = "MORTGUI_SHARED"


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference results. Its tests skip without it, except in CI."""
    folder = os.environ.get(SHARED)
    if folder and (Path(folder) / "data").is_dir():
        return Path(folder).resolve()
    reason = f"set {SHARED} to the folder that holds data/ and reference/"
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def hmd(shared):
    """hmd("GBRTENW", "male") is that population's MortalityData."""
    from mortgui.importers import read_dataset

    read = cache(lambda code: read_dataset(shared / "data" / "hmd" / code))
    return lambda code, series="male": read(code).choose(series=series)
