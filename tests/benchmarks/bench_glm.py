"""Times MORT_GLM and MORT_SCORE from cells to cells."""

import numpy as np

from tests.benchmarks.timing import formula_seconds
from xlmort.excel import call

_CLASSES = {"sex": 2, "smoker": 3, "band": 12, "underwriting": 4, "region": 8, "channel": 3}
_FORMULA = "deaths ~ band + sex*smoker + underwriting + region + channel"


def simulated_lives(count):
    """Six factors of text, whose 6,912 combinations all occur in a million lives."""
    random = np.random.default_rng(1)
    columns, rate = {}, np.full(count, 0.002)
    for name, classes in _CLASSES.items():
        codes = random.integers(classes, size=count)
        columns[name] = [f"{name} {code}" for code in codes.tolist()]
        rate *= 1.1**codes
    exposure = random.uniform(0.5, 10, count)
    columns["age"] = random.integers(30, 90, count).astype(float).tolist()
    columns["deaths"] = random.poisson(rate * exposure).astype(float).tolist()
    columns["exposure"] = exposure.tolist()
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def timed(what, *arguments):
    print(f"{what}: {formula_seconds(*arguments)[0]:.2f} s")


def main():
    lives = simulated_lives(100_000)
    by_age = call("MORT_GLM", lives[:20_001], f"{_FORMULA} + band(age, 40, 50, 60, 70, 80)")
    card = call("MORT_SCORECARD", by_age)
    timed("MORT_SCORE, 100,000 lives, seven factors", "MORT_SCORE", card, lives)
    lives = simulated_lives(1_000_000)
    timed("MORT_GLM, 1,000,000 rows, six factors", "MORT_GLM", lives, _FORMULA)


if __name__ == "__main__":
    main()
