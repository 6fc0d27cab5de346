"""The clock that the benchmarks of fits and formulas share."""

import statistics
import time


def median_seconds(work, runs, before=lambda: None):
    """The median elapsed time of `work` after one run to warm up, and its last result."""
    times = []
    for _ in range(runs + 1):
        before()
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:]), result
