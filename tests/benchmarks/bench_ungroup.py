"""Bands the ten largest countries, ungroups them again, and compares period expectancy at 65."""

import numpy as np

from tests.benchmarks.timing import formula_seconds
from tests.shared import SHARED, shared_cells
from xlmort.excel import call


def banded(cells, lows, last_age):
    """The last band is open if there is no `last_age`."""
    totals = {}
    for year, age, sex, *counts in cells[1:]:
        if lows[0] <= age <= (last_age or age):
            place = int(np.searchsorted(lows, age, "right"))
            high = lows[place] - 1 if place < len(lows) else last_age
            key = (year, f"{lows[place - 1]}{'+' if high is None else f'-{high}'}", sex)
            totals[key] = np.add(totals.get(key, 0), counts)
    return [cells[0], *([*key, *counts.tolist()] for key, counts in totals.items())]


def expectancies(experience):
    """Between ages 65 and 100, for each year and sex."""
    rates = (call("MORT_CRUDE", experience, f"sex={sex}; ages=65-99") for sex in "FM")
    q = np.hstack([np.array(each[1:])[:, 1:] for each in rates])
    return 0.5 + np.cumprod(1 - q, axis=0).sum(axis=0)


def main():
    names = [path.stem for path in (SHARED / "data/countries").glob("*.csv")]
    countries = {name: shared_cells(f"data/countries/{name}.csv") for name in names}

    def size(name):
        return sum(row[4] for row in countries[name][1:] if row[0] == 2010)

    print("| Country | Years x sexes | Worst error, 50-99 | Over 0.05 | Worst, 85+ | Over 0.2 |")
    print("|---" * 6 + "|")
    for name in sorted(names, key=size, reverse=True)[:10]:
        true, row = expectancies(countries[name]), []
        for end, last_age, bound in ((100, 99, 0.05), (90, None, 0.2)):
            single = call("MORT_UNGROUP", banded(countries[name], range(50, end, 5), last_age))
            errors = np.abs(expectancies(single) - true)
            row += [f"{errors.max():.3f}", str((errors > bound).sum())]
        print(f"| {name} | {len(true)} | {' | '.join(row)} |", flush=True)
    header, *rows = countries["uk"]
    sixty_years = [header, *(row for row in rows if row[0] < 2020)]
    for label, lows in (("50", range(50, 90, 5)), ("0", [0, 1, *range(5, 105, 5)])):
        seconds, _ = formula_seconds("MORT_UNGROUP", banded(sixty_years, lows, None))
        print(f"\nSixty years of both sexes from age {label}: {seconds:.2f} s")
