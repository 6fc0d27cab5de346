"""Data and fits that the tests of projection share."""

from functools import cache

import numpy as np

from tests.shared import shared_cells, shared_json
from xlmort.blocks.block import read_block
from xlmort.blocks.fit import fit_from_block
from xlmort.cells.argument import Argument
from xlmort.excel import call
from xlmort.tables.experience import Experience

AGES = np.arange(60, 80)
ALPHA = -4.6 + 0.1 * (AGES - 60)
BETA = np.linspace(0.07, 0.03, len(AGES))
KAPPA = np.array([2.6, 1.7, 1.9, 0.8, 0.9, -0.4, -0.2, -1.3, -1.1, -2.3, -2.6])


@cache
def england_cells():
    cells = shared_cells("data/england_wales_male.csv")
    age = cells[0].index("age")
    return [cells[0], *(row for row in cells[1:] if 55 <= row[age] <= 89)]


@cache
def england_block(model="LC", options=None, years=None):
    return call("MORT_FIT", england_cells(), model, "55-89", years, options)


def england_fit(*arguments):
    return fit_from_block(read_block(Argument("fit", england_block(*arguments))))


def stmomo_kappa():
    """Lee-Carter's index for England and Wales, on which the ARIMA reference was computed."""
    return np.array(shared_json("reference/fits.json")[0]["fits"][0]["parameters"]["kt"][0])


def exact_lee_carter(lives):
    """Deaths that follow ALPHA, BETA and KAPPA exactly, in 2010-2020."""
    exposure = np.full((len(AGES), len(KAPPA)), float(lives))
    deaths = exposure * np.exp(ALPHA[:, None] + np.outer(BETA, KAPPA))
    return Experience(AGES, np.arange(2010, 2021), deaths, exposure)


def as_cells(experience):
    return [["year", "age", "deaths", "exposure"]] + [
        [int(year), int(age), float(experience.deaths[i, j]), float(experience.exposure[i, j])]
        for i, age in enumerate(experience.ages)
        for j, year in enumerate(experience.years)
    ]


def numbers(table):
    """A returned table without its header row and first column."""
    return np.array([row[1:] for row in table[1:]], dtype=float)
