"""Simulated data, on which R's answers are kept in answers.csv.

`python -m tests.against_r.simulated` asks R again, through answers.R. It needs the gnm package.
RandomState's numbers are frozen by NumPy, so the data is the same everywhere.
"""

import csv
import subprocess
import tempfile
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
AGES, YEARS = np.arange(60, 85), np.arange(1990, 2020)


def experience():
    """Renshaw and Haberman's model, with Poisson deaths."""
    random = np.random.RandomState(1)
    year, age = (each.ravel() for each in np.meshgrid(YEARS, AGES))
    kappa = np.cumsum(random.normal(-0.5, 0.6, len(YEARS)))[year - YEARS[0]]
    log_m = -4.5 + 0.1 * (age - 60) + (0.07 - 0.0025 * (age - 60)) * kappa
    log_m += 0.05 * np.sin((year - age) / 4)
    exposure = np.round(2e5 * np.exp(-0.04 * (age - 60)))
    deaths = random.poisson(exposure * np.exp(log_m))
    return _table(year=year, age=age, deaths=deaths, exposure=exposure)


def series():
    shocks = np.random.RandomState(2).normal(size=61)
    changes = np.zeros(60)
    for t in range(1, 60):
        changes[t] = 0.6 * changes[t - 1] + shocks[t + 1] + 0.3 * shocks[t]
    return _table(year=np.arange(1960, 2020), value=np.round(np.cumsum(changes - 0.7), 6))


def lives():
    random, count = np.random.RandomState(3), 3000
    age, exposure = random.randint(45, 90, count), random.randint(1, 11, count)
    male, smoker = random.random_sample((2, count)) < [[0.5], [0.3]]
    deaths = random.poisson(exposure * 1e-4 * 1.08**age * 1.4**male * 2.0**smoker)
    classes = {"sex": np.where(male, "M", "F"), "smoker": np.where(smoker, "Y", "N")}
    return _table(age=age, **classes, deaths=deaths, exposure=exposure)


def shares():
    """A response that every family of GLM can have."""
    random = np.random.RandomState(4)
    x = random.uniform(0, 1, 60)
    return _table(x=x, y=random.uniform(0.8, 1.2, 60) * (0.3 + 0.1 * x))


def _table(**columns):
    return [list(columns), *map(list, zip(*(c.tolist() for c in columns.values()), strict=True))]


def main():
    with tempfile.TemporaryDirectory() as folder:
        for make in (experience, series, lives, shares):
            with Path(folder, f"{make.__name__}.csv").open("w", newline="") as file:
                csv.writer(file).writerows(make())
        command = ["Rscript", HERE / "answers.R", HERE / "answers.csv"]
        subprocess.run(command, cwd=folder, check=True)


if __name__ == "__main__":
    main()
