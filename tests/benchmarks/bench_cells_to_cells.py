"""Formulas from cells in to cells out, with nothing cached, and five fits beside R's gnm."""

import statistics

from tests.benchmarks.bench_fits import experience_of, time_gnm
from tests.benchmarks.timing import formula_seconds, median_seconds
from tests.shared import shared_cells
from xlmort.excel import call
from xlmort.models.cells import weighted_cells

CASE = {"file": "england_wales_male.csv", "sex": "M", "ages": (55, 89), "years": None}


def beside_gnm(cells):
    """gnm is handed only the weighted cells, and its time leaves out reading them."""
    grid = experience_of(CASE)
    chosen = [cells[0], *(row for row in cells[1:] if 55 <= row[1] <= 89)]
    print(
        f"| Model | gnm ms | {len(cells) - 1:,} rows: ms | x | {len(chosen) - 1:,} rows: ms | x |"
    )
    print("|---" * 6 + "|")
    ratios = []
    for model in ("LC", "APC", "M6", "M7", "RH"):
        gnm, _ = time_gnm(grid, grid.exposure, weighted_cells(grid, 3), model, "log")
        ours = [
            formula_seconds("MORT_FIT", rows, model, "55-89", None, "clip=3", runs=41)[0]
            for rows in (cells, chosen)
        ]
        ratios.append([gnm / seconds for seconds in ours])
        shown = " | ".join(f"{1000 * seconds:.2f} | {gnm / seconds:.0f}" for seconds in ours)
        print(f"| {model} | {1000 * gnm:.0f} | {shown} |", flush=True)
    whole, part = map(statistics.geometric_mean, zip(*ratios, strict=True))
    print(f"| Geometric mean | | | {whole:.1f} | | {part:.1f} |\n")


def main():
    cells = shared_cells("data/england_wales_male.csv")
    beside_gnm(cells)
    regions = [
        [year, age, f"Region {region}", deaths + region, exposure + 100 * region]
        for region in range(20)
        for year, age, _, deaths, exposure in cells[1:]
    ]
    large = [["year", "age", "region", "deaths", "exposure"], *regions[:100_000]]
    seconds, _ = formula_seconds("MORT_FIT", large, "LC", "55-89", runs=11)
    print(f"MORT_FIT on 100,000 rows: {1000 * seconds:.0f} ms")
    block = call("MORT_FIT", cells, "LC", "55-89")
    seconds, _ = median_seconds(
        lambda: call("MORT_EX", call("MORT_CLOSE", call("MORT_PROJECT", block, 70)), 65, 2027), 41
    )
    print(f"PROJECT, CLOSE and EX chained: {1000 * seconds:.1f} ms")
