"""Names for the array types that the engine passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

_BLOCK_VALUES = 250_000


def blocks(values: Floats) -> list[Floats]:
    """Views of runs of the first axis, small enough that a working copy of one costs no memory to speak of."""
    rows = max(_BLOCK_VALUES * len(values) // max(values.size, 1), 1)
    return [values[start : start + rows] for start in range(0, len(values), rows)]
