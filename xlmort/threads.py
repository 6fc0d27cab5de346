"""Keeps the linear algebra on one thread.

The matrices here have a few hundred rows, where more threads only add waiting, the more so beside
Excel's own calculation threads. One thread also gives the same rounding on every run.
"""

from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any


@cache
def _blas() -> Any:
    import scipy.linalg  # noqa: F401  (loads scipy's own BLAS, so that it is found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def one_blas_thread() -> AbstractContextManager[object]:
    """For a `with` statement, in any Python thread: the ribbon's buttons work in their own."""
    if all(library.num_threads == 1 for library in _blas().lib_controllers):
        return nullcontext()
    limit: AbstractContextManager[object] = _blas().limit(limits=1)
    return limit
