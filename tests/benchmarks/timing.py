"""The clock that the benchmarks share."""

import statistics
import time

from xlmort.excel import call
from xlmort.excel.cache import Cache


def median_seconds(work, runs, before=lambda: None):
    """The median elapsed time of `work` after one run to warm up, and its last result."""
    times = []
    for _ in range(runs + 1):
        before()
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:]), result


def formula_seconds(*arguments, runs=3):
    """The median time of a worksheet function with nothing cached, and its result."""
    return median_seconds(lambda: call(*arguments), runs, Cache.clear_all)
