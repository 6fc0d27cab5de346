"""A simulated book of policies to value, for examples, tests and benchmarks."""

import numpy as np

HEADER = ("policy", "product", "smoker", "age", "amount", "term", "premium", "frequency", "loading")


def simulated_policies(
    size: int = 200, seed: int = 1, youngest: int = 55
) -> list[list[float | str | None]]:
    """A header, then term, whole-life and monthly annuity policies in about equal numbers.

    Ages are fractional and span 30 years. Each life has its own loading, about double if it smokes.
    """
    random = np.random.default_rng(seed)
    product = random.integers(0, 3, size)
    term, annuity = product == 0, product == 2
    smoker = random.random(size) < 0.2
    age = np.round(youngest + 30 * random.random(size), 2)
    loading = np.round(np.where(smoker, 1.8, 0.9) * random.lognormal(0, 0.15, size), 3)
    amount = random.choice([25_000.0, 50_000.0, 100_000.0, 250_000.0], size)
    amount[annuity] /= 10
    years = random.integers(1, 26, size).astype(float)
    covered = np.where(term, years / 3, 10)
    rate = np.minimum(0.003 * loading * np.exp(0.09 * (age + covered - 55)), 0.15)
    columns = [
        np.arange(1.0, size + 1),
        np.array(["term", "whole life", "annuity"], dtype=object)[product],
        np.array(["no", "yes"], dtype=object)[smoker.astype(int)],
        age,
        amount,
        np.where(term, years, np.array(None)),
        np.where(annuity, np.array(None), np.round(amount * rate)),
        np.array([1.0, 12.0], dtype=object)[annuity.astype(int)],
        loading,
    ]
    return [list(HEADER), *map(list, zip(*(each.tolist() for each in columns), strict=True))]
