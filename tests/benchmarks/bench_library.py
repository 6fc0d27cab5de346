"""What the Python library adds to the engine's own time."""

from functools import partial

import numpy as np

import xlmort
from tests.benchmarks.timing import median_seconds
from xlmort.errors import Faults
from xlmort.life.survival import Basis, survival
from xlmort.pricing.annuities import Annuity
from xlmort.pricing.interest import FlatRate
from xlmort.pricing.payments import present_value

LIVES = 200_000


def in_the_engine(rates, ages, frequency):
    faults, annuity = Faults(len(ages)), Annuity(frequency=frequency)
    lives = survival(Basis(rates), ages, None, annuity.reach, faults)
    return present_value(annuity, lives, FlatRate(0.04), faults.failed)


def main():
    rates = xlmort.makeham(0.00022, 0.0000027, 1.124)
    ages = np.random.default_rng(1).uniform(55, 95, LIVES)
    for label, given, frequency in [("whole", np.floor(ages), 1), ("exact", ages, 12)]:
        works = (
            partial(in_the_engine, rates, given, frequency),
            partial(xlmort.annuity, rates, given, 0.04, frequency=frequency),
        )
        np.testing.assert_allclose(*(work() for work in works), rtol=1e-12)
        # In turns, so that a change in the machine's pace falls on both.
        times = [[median_seconds(work, 1)[0] for work in works] for _ in range(15)]
        engine, library = np.median(times, axis=0)
        print(
            f"{LIVES:,} annuities at {label} ages, {frequency} a year: {1000 * library:.0f} ms, "
            f"{library / engine:.2f} times the engine's {1000 * engine:.0f} ms"
        )
