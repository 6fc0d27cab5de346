"""Scores forecasts from the worksheet functions, by the rules of ../shared/forecast/score.py."""

import importlib.util
from functools import cache

import numpy as np

from tests.projection.populations import numbers
from tests.shared import shared_path
from xlmort.excel import call

HELD_OUT = ("australia", "belgium", "estonia", "ireland", "slovakia")
"""The countries that the priors were not tuned on."""

_LEVELS = " ".join(f"{level}%" for level in range(1, 100, 2))


@cache
def rules():
    spec = importlib.util.spec_from_file_location("score", shared_path("forecast/score.py"))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@cache
def countries(ages=(55, 89), *, held_out=False):
    """The name, deaths and exposure of each population, ages by years from 1960."""
    found = rules().countries(ages)
    return [each for each in found if not held_out or each[0].split()[0] in HELD_OUT]


def as_table(rows):
    return [["year", "age", "deaths", "exposure"], *rows.tolist()]


def table_until(deaths, exposure, year, first_age=55):
    years = year - 1959
    return as_table(rules().as_rows(deaths[:, :years], exposure[:, :years], first_age))


def central_m(block, horizon, options=""):
    return numbers(call("MORT_PROJECT", block, horizon, f"measure=m; {options}"))


def forecaster(options=None, *, bands=False):
    """With `bands`, a hundred even quantiles from MORT_FAN stand for the paths."""

    def forecast(rows, horizon):
        block = call("MORT_FORECAST", as_table(rows), None, None, options)
        m = central_m(block, horizon)
        if not bands:
            return m
        ages = np.unique(rows[:, 1]).tolist()
        fans = [call("MORT_FAN", block, "m", 15, age, f"levels={_LEVELS}") for age in ages]
        quantiles = np.log([numbers(fan)[:, 1:] for fan in fans]).transpose(2, 0, 1)
        return m, np.tile(quantiles, (3, 1, 1))

    return forecast


def classical(model, options=""):
    clip = "" if model in ("LC", "CBD") else "clip=3"

    def forecast(rows, horizon):
        return central_m(
            call("MORT_FIT", as_table(rows), model, None, None, clip), horizon, options
        )

    return forecast


def checks(block):
    return [line for (line,) in call("MORT_GET", block, "notes") if line.startswith("CHECK")]


def cohort_e65(block, year):
    return call("MORT_EX", call("MORT_CLOSE", call("MORT_PROJECT", block, 70)), 65, year)
