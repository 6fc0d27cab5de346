"""The reference fits beside R's gnm and pystmomo, with each side's deviance."""

import csv
import statistics
import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np

from tests.benchmarks.timing import median_seconds
from tests.shared import shared_cells, shared_json
from xlmort.models.catalogue import named_model
from xlmort.models.cells import weighted_cells
from xlmort.models.fit import fit
from xlmort.models.likelihoods import LIKELIHOODS
from xlmort.tables.experience import Experience

SAME_DEVIANCE = 0.02


def experience_of(case):
    rows = [row for row in shared_cells(f"data/{case['file']}")[1:] if row[2] == case["sex"]]
    year, age, _, deaths, exposure = zip(*rows, strict=True)
    return Experience.from_rows(year, age, deaths, exposure).within(case["ages"], case["years"])


def time_gnm(grid, exposure, weighted, model, link):
    rows, columns = np.nonzero(weighted)
    cells = (grid.ages[rows], grid.years[columns], grid.deaths[weighted], exposure[weighted])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cells.csv")
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(
                [("age", "year", "deaths", "exposure"), *zip(*cells, strict=True)]
            )
        command = ["Rscript", Path(__file__).with_name("gnm_fit.R"), path, model, link]
        seconds, deviance = subprocess.check_output(command, text=True).split()
    return float(seconds), float(deviance)


def time_pystmomo(grid, exposure, weighted, model, link):
    """None for a model that it lacks. The deviance is of its fitted rates, by our formula."""
    import pystmomo  # which only this comparison needs

    if model in ("PLAT", "RH"):  # its RH always has a free cohort loading
        return None
    declared = getattr(pystmomo, model.lower())(link)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        seconds, result = median_seconds(
            lambda: declared.fit(grid.deaths, exposure, grid.ages, grid.years, wxt=weighted), 3
        )
    expected = (result.fitted_rates * exposure)[weighted]
    parts = LIKELIHOODS[link].unit_deviances(grid.deaths[weighted], expected, exposure[weighted])
    return seconds, float(parts.sum())


def measure(case, reference):
    """Seconds and deviance for xlmort, gnm and pystmomo."""
    grid, name, link = experience_of(case), reference["model"], reference["link"]
    model = named_model(name, link)
    seconds, fitted = median_seconds(lambda: fit(grid, model, clip=case["clip"]), 21)
    exposure = LIKELIHOODS[link].exposure(grid.deaths, grid.exposure)
    given = (grid, exposure, weighted_cells(grid, case["clip"]), name, link)
    return (seconds, fitted.deviance), time_gnm(*given), time_pystmomo(*given)


def main():
    print(
        "| Data | Model | xlmort ms | gnm ms | pystmomo ms | x gnm | x StMoMo "
        "| Deviance: xlmort | gnm | pystmomo |\n" + "|---" * 10 + "|"
    )
    ratios = {"gnm": [], "StMoMo's recorded seconds": [], "pystmomo, where it is right": []}
    to_gnm, to_stmomo, to_pystmomo = ratios.values()
    for case in shared_json("reference/fits.json"):
        for reference in case["fits"]:
            sides = ours, gnm, other = measure(case, reference)
            to_gnm.append(gnm[0] / ours[0])
            to_stmomo.append(reference["seconds"] / ours[0])
            if other and other[1] < ours[1] + SAME_DEVIANCE:
                to_pystmomo.append(other[0] / ours[0])
            row = [case["case"], f"{reference['model']} {reference['link']}"]
            row += [f"{side[0] * 1000:.1f}" if side else "none" for side in sides]
            row += [f"{to_gnm[-1]:.0f}", f"{to_stmomo[-1]:.0f}"]
            row += [f"{side[1]:.2f}" if side else "none" for side in sides]
            print("|", " | ".join(row), "|", flush=True)
    print("\n| Times faster than | Fits | Geometric mean | Least |\n|---|---|---|---|")
    for name, each in ratios.items():
        print(f"| {name} | {len(each)} | {statistics.geometric_mean(each):.1f} | {min(each):.1f} |")
