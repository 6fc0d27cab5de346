"""Simulation, the bootstrap and one-year capital, on England and Wales males aged 55-89."""

import numpy as np

from tests.benchmarks.timing import formula_seconds, median_seconds
from tests.shared import shared_cells
from xlmort.excel import call
from xlmort.models.fit import fit
from xlmort.projection.project import extrapolate, project
from xlmort.projection.refits import bootstrap_refit
from xlmort.projection.simulation import simulate
from xlmort.tables.experience import Experience


def every_rate(fitted, paths):
    """Makes q for every age, year and path, and keeps their mean."""
    future = extrapolate(fitted, 50)
    batches = simulate(future, paths)
    return sum(each.q(fitted.ages[:, None], future.years).sum(axis=2) for each in batches) / paths


def bootstrap(fitted, experience):
    return [bootstrap_refit(fitted, experience, 1, number).steps for number in range(1000)]


def main():
    cells = shared_cells("data/england_wales_male.csv")
    columns = dict(zip(cells[0], zip(*cells[1:], strict=True), strict=True))
    experience = Experience.from_rows(*map(columns.get, ("year", "age", "deaths", "exposure")))
    experience = experience.within((55, 89))
    lc, m6 = fit(experience, "LC"), fit(experience, "M6", clip=3)
    block = call("MORT_FIT", cells, "LC", "55-89")

    def formula(*arguments):
        return formula_seconds(*arguments)[0]

    thousand = median_seconds(lambda: every_rate(m6, 1000), 9)[0]
    ten_thousand = median_seconds(lambda: every_rate(m6, 10_000), 3)[0]
    refits, steps = median_seconds(lambda: bootstrap(lc, experience), 3)
    rows = [
        ("M6, 1,000 paths x 50 years x 35 ages", f"{1000 * thousand:.1f} ms"),
        ("Ten times the paths", f"{ten_thousand / thousand:.1f} times"),
        (f"1,000 LC bootstrap refits ({np.mean(steps):.1f} steps each)", f"{refits:.2f} s"),
        ("LC MORT_VAR", f"{formula('MORT_VAR', block, cells, 65, 0.04):.2f} s"),
    ]
    for name, given in (("", None), (", bootstrapped", cells)):
        seconds = formula("MORT_DISTRIBUTION", block, "ex", 65, 2012, given)
        rows.append((f"LC MORT_DISTRIBUTION{name}", f"{seconds:.2f} s"))
    for fitted in (lc, m6):
        seconds = median_seconds(lambda fitted=fitted: project(fitted, 50), 99)[0]
        rows.append((f"{fitted.model.name} projection, 50 years", f"{1000 * seconds:.2f} ms"))
    print("| Work | Measured |\n|---|---|")
    for row in rows:
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
