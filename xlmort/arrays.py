"""Names for the array types used throughout, and the memory that arrays use."""

from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]


@cache
def keep_freed_memory() -> None:
    """For work that makes and frees many arrays of up to a few megabytes.

    glibc hands such memory back, and must fetch it again, until it has seen a larger block freed.
    """
    np.empty(2_400_000)
