"""The speed of a backtest, and the ensemble's accuracy on years that it has not seen."""

import statistics
import time

import numpy as np

from tests.shared import shared_cells
from xlmort.excel import call

AGES, LAST_TRAINED, HORIZON = (55, 89), 2004, 15


def squared_error(block, rows):
    """The mean over the test years' cells that have deaths, in log m."""
    projected = call("MORT_PROJECT", block, HORIZON, "measure=m")
    errors = [
        np.log(projected[int(age) - AGES[0] + 1][int(year) - LAST_TRAINED] * exposure / deaths)
        for year, age, _, deaths, exposure in rows
        if AGES[0] <= age <= AGES[1] and 0 < year - LAST_TRAINED <= HORIZON and deaths
    ]
    return np.mean(np.square(errors))


def main():
    uk = shared_cells("data/uk.csv")
    start = time.perf_counter()
    call("MORT_BACKTEST", uk, "LC CBD APC RH M6 M7", [AGES], "1961-2019", "sex=M; origins=15")
    print(
        f"Six models x 15 origins on 35 ages: {time.perf_counter() - start:.2f} s (target 3 s).\n"
    )
    print(
        "| Population | Lee-Carter MSE | Ensemble MSE | Lower by | Seconds |\n" + "|---" * 5 + "|"
    )
    ratios = []
    for country in ("uk", "sweden", "iceland"):
        header, *rows = shared_cells(f"data/{country}.csv")
        for sex in "MF":
            own = [row for row in rows if row[2] == sex]
            known = [header, *(row for row in own if row[0] <= LAST_TRAINED)]
            start = time.perf_counter()
            ensemble = call("MORT_ENSEMBLE", known, None, [AGES])
            seconds = time.perf_counter() - start
            theirs = squared_error(call("MORT_FIT", known, "LC", [AGES]), own)
            ours = squared_error(ensemble, own)
            ratios.append(ours / theirs)
            print(
                f"| {country} {sex} | {theirs:.5f} | {ours:.5f} | {1 - ratios[-1]:.0%} "
                f"| {seconds:.1f} |"
            )
    for label, chosen in (("the UK and Sweden", ratios[:4]), ("all six", ratios)):
        print(f"| Geometric mean, {label} | | | {1 - statistics.geometric_mean(chosen):.0%} | |")
    print("\nTarget: 30% lower as a geometric mean.")
