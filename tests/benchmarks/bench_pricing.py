"""Speed of life expectancies and portfolio values: `python -m tests.benchmarks.bench_pricing`."""

import resource
import sys
import time

import numpy as np

from tests.shared import shared_cells
from xlmort.excel import call
from xlmort.pricing.simulated_policies import simulated_policies
from xlmort.tables.cache import Cache


def gompertz_grid():
    """121 ages by 100 years, improving by 1.5% a year."""
    ages, years = np.arange(121.0), np.arange(2025.0, 2125.0)
    q = -np.expm1(-3e-5 * np.exp(0.095 * ages[:, None] - 0.015 * (years - 2025)))
    return [["q", *years.tolist()], *np.column_stack([ages, q]).tolist()]


def seconds(*arguments):
    """Elapsed and CPU seconds of one call."""
    wall, cpu = time.perf_counter(), time.process_time()
    result = call(*arguments)
    taken = time.perf_counter() - wall, time.process_time() - cpu
    del result
    return taken


def afresh(repeats, *arguments):
    """The best of several calls, with nothing cached."""
    runs = []
    for _ in range(repeats):
        Cache.clear_all()
        runs.append(seconds(*arguments))
    return min(runs)


def report(what, taken, unit="s"):
    scale = {"s": 1, "ms": 1000}[unit]
    wall, cpu = (scale * each for each in taken)
    print(f"{what}: {wall:.3f} {unit} (CPU {cpu:.3f})")


def main():
    rates = gompertz_grid()
    call("MORT_EX", rates, 0, 2025, "beyond=hold")
    scalars = [seconds("MORT_EX", rates, 30 + step / 4, 2027) for step in range(200)]
    report("One MORT_EX on a 121 x 100 table seen before", np.median(scalars, axis=0), "ms")

    wanted = shared_cells("reference/ons_uk_male_cohort_ex.csv")[1:]
    ages, years = ([[row[column]] for row in wanted] for column in (0, 1))
    ons = shared_cells("data/ons_uk_male_q.csv")
    report(f"{len(ages):,} ONS expectancies", afresh(5, "MORT_EX", ons, ages, years))

    policies = simulated_policies(100_000, youngest=40)
    for options in [
        None,
        "by=product smoker; lapse=4%; expense=30",
        "output=cashflows",
        "by=product; stress=longevity",
    ]:
        taken = afresh(3, "MORT_VALUE", policies, rates, 0.04, 2027, options)
        report(f"100,000 policies, {options or 'by policy'}", taken)

    # Policies that share no anniversary share no discount factors.
    durations = ["duration", *np.random.default_rng(1).uniform(0, 10, 100_000).tolist()]
    policies = [[*row, duration] for row, duration in zip(policies, durations, strict=True)]
    taken = afresh(3, "MORT_VALUE", policies, rates, 0.04, 2027, "lapse=4%; expense=30")
    report("100,000 policies, each with its own anniversary, lapses and expenses", taken)

    del policies, durations
    Cache.clear_all()
    policies = simulated_policies(1_000_000, youngest=40)
    report("1,000,000 policies, by policy", afresh(3, "MORT_VALUE", policies, rates, 0.04, 2027))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    print(f"Peak memory, with the cells given and returned: {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
