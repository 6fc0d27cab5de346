"""Keeps the linear algebra on one thread.

The matrices here have a few hundred rows, where more threads only add waiting, the more so beside
Excel's own calculation threads. One thread also gives the same rounding on every run.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any


@cache
def _libraries() -> list[Any]:
    import scipy.linalg  # noqa: F401  (loads scipy's own BLAS, so that it is found)
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    threaded = [(each, each.num_threads) for each in _libraries() if each.num_threads != 1]
    for library, _ in threaded:
        library.set_num_threads(1)
    try:
        yield
    finally:
        for library, threads in threaded:
            library.set_num_threads(threads)
