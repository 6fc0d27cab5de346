"""The cost of reading cells and files. Run: python -m tests.benchmarks.bench_reading"""

import itertools
import statistics
import time

from tests.shared import shared_cells, shared_path
from xlmort.cells.argument import Argument
from xlmort.declaring.options import Given
from xlmort.excel import call
from xlmort.library.options.reading import ExperienceReading, RateReading
from xlmort.tables.cache import Cache
from xlmort.tables.files import read_files
from xlmort.tables.reading.selection import Filters


def report(label, work, repeats=25, cold=True):
    """Print the median CPU time of `work`."""
    work()
    times = []
    for _ in range(repeats):
        if cold:
            Cache.clear_all()
        start = time.process_time()
        work()
        times.append(1000 * (time.process_time() - start))
    print(f"{label}: {statistics.median(times):.2f} ms")


def main():
    cells = shared_cells("data/england_wales_male.csv")
    reading = ExperienceReading(Given({}, Filters({"sex": "M"})))
    report(
        f"MORT_FIT, LC on ages 55-89, from {len(cells) - 1:,} rows to the block",
        lambda: call("MORT_FIT", cells, "LC", "55-89", None, "sex=M"),
    )
    report(
        "  of which reading the rows",
        lambda: reading.grid(Argument("experience", cells), (55, 89), None),
    )

    rates = [row[:101] for row in shared_cells("data/ons_uk_male_q.csv")[:122]]
    lives = itertools.cycle(itertools.product(range(80, 100), range(1990, 2030)))
    report(
        "MORT_EX for a new life, on a 121 x 100 table seen before",
        lambda: call("MORT_EX", rates, *next(lives)),
        repeats=400,
        cold=False,
    )
    report(
        "Reading that table the first time", lambda: RateReading().rates(Argument("rates", rates))
    )

    for names in (["Deaths_1x1.txt", "Exposures_1x1.txt"], ["nationallifetables3yearuk.xlsx"]):
        paths = [shared_path(f"data/as_published/{name}") for name in names]
        report(f"Reading {' and '.join(names)}", lambda paths=paths: read_files(paths), repeats=3)


if __name__ == "__main__":
    main()
