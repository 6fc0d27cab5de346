"""What a recalculation waits for: a fit from cells, a first result, and BLAS threads."""

import contextlib
import os
import subprocess
import sys
from unittest import mock

from threadpoolctl import threadpool_limits

from tests.benchmarks.timing import formula_seconds, median_seconds
from tests.shared import shared_cells, shared_path

FIRST_RESULT = """
import csv, sys
from xlmort.excel import call
header, *rows = csv.reader(open(sys.argv[1]))
cells = [[cell if cell == "M" else float(cell) for cell in row] for row in rows]
call("MORT_FIT", [header, *cells], "LC", "55-89")
"""


def main():
    print("| Work | Measured |\n|---|---|")
    cells = shared_cells("data/england_wales_male.csv")

    def fit_milliseconds(model, ages):
        seconds, _ = formula_seconds("MORT_FIT", cells, model, ages, runs=21)
        return f"{seconds * 1000:.1f} ms"

    for model, ages in (("LC", "55-89"), ("M6", "55-89"), ("LC", "0-100"), ("M6", "0-100")):
        work = f"MORT_FIT, {model}, ages {ages}, from {len(cells) - 1:,} rows of cells, uncached"
        print(f"| {work} | {fit_milliseconds(model, ages)} |")

    command = [sys.executable, "-c", FIRST_RESULT, shared_path("data/england_wales_male.csv")]
    # An installed package has its bytecode compiled, so the run to warm up may write it.
    compiled = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    seconds, _ = median_seconds(lambda: subprocess.run(command, check=True, env=compiled), 5)
    print(f"| New process to first MORT_FIT result | {seconds:.2f} s |")

    with mock.patch("xlmort.models.fit.one_blas_thread", contextlib.nullcontext):
        for threads in (1, os.cpu_count()):
            with threadpool_limits(threads, "blas"):
                measured = fit_milliseconds("RH", "0-100")
            print(f"| MORT_FIT, RH, ages 0-100, on {threads} BLAS thread(s) | {measured} |")
