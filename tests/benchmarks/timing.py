"""The clock that the benchmarks share."""

import statistics
import time

from xlmort.excel import call
from xlmort.projection import orders
from xlmort.tables.cache import Cache


def clear_caches():
    """The engine keeps its last few ARIMA fits apart from the caches of cells."""
    Cache.clear_all()
    orders._fit_process.cache_clear()


def median_seconds(work, runs):
    """The median elapsed time of `work` with nothing cached, and its last result.

    A first run, to warm up, is not counted.
    """
    times = []
    for _ in range(runs + 1):
        clear_caches()
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:]), result


def formula_seconds(*arguments, runs=3):
    """The median time of a worksheet function with nothing cached, and its result."""
    return median_seconds(lambda: call(*arguments), runs)
