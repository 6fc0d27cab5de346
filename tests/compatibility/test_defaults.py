"""A call that leaves an option out gives what it gave in release 0.2.0, in both hosts.

defaults-0.2.0.json holds each default, or null where no one value says what leaving it out means.
results-0.2.0.json holds a summary of what that release gave for each call. Neither may change.
"""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import xlmort
from tests.compatibility.calls import CALLS, Call
from xlmort.excel import call

HERE = Path(__file__).parent
DEFAULTS = json.loads((HERE / "defaults-0.2.0.json").read_text())
RESULTS = json.loads((HERE / "results-0.2.0.json").read_text())
SIGNATURES = json.loads((HERE / "signatures.json").read_text())
PYTHON_NAMES = {
    "MORT_AE": "actual_to_expected",
    "MORT_CRUDE": "crude_rates",
    "MORT_EX": "life_expectancy",
    "MORT_EXPERIENCE": "experience_from_grids",
    "MORT_FITTED": "fitted_rates",
    "MORT_LIFETABLE": "life_table",
    "MORT_MODELRISK": "model_risk",
    "MORT_TABLE": "published_table",
    "MORT_VAR": "value_at_risk",
}
# These say how a result was reached, or name it by a hash of its last digits.
NOT_RESULTS = {"notes", "version", "iterations", "steps", "fingerprint", "checksum"}
SAMPLE = 24
LONGEST_LABEL = 24  # longer text is prose, which may be reworded


def argument_names(formula):
    return [name.rstrip("?") for name in SIGNATURES[formula][0]]


def named(case, host):
    """Every argument and option by name, with the result of any call among them."""
    given = dict(zip(argument_names(case.formula), case.arguments, strict=False)) | case.named
    return {
        name: host(value) if isinstance(value, Call) else value
        for name, value in given.items()
        if value is not None
    }


def as_text(value):
    return " ".join(map(str, value)) if isinstance(value, list) else str(value)


@cache
def by_formula(case, stated=()):
    """`stated` names the defaults to write out."""
    given = {name: as_text(DEFAULTS[case.formula][name]) for name in stated}
    given |= named(case, by_formula)
    names = argument_names(case.formula)
    options = "; ".join(f"{key}={value}" for key, value in given.items() if key not in names)
    return call(case.formula, *(options if x == "options" else given.get(x) for x in names))


@cache
def by_library(case):
    given = named(case, by_library)
    for name, value in given.items():
        if isinstance(value, list) and all(isinstance(header, str) for header in value[0]):
            given[name] = pd.DataFrame(value[1:], columns=value[0])
    if case.formula == "MORT_BASIS":
        return xlmort.basis({given[f"class_{n}"]: given[f"rates_{n}"] for n in (1, 2)})
    if case.formula == "MORT_PROJECT" and given.pop("show", None):
        return xlmort.improvements(**given)
    name = PYTHON_NAMES.get(case.formula, case.formula.removeprefix("MORT_").lower())
    return getattr(xlmort, name)(**given)


def parts_of(result):
    """Tables, each as a list of rows."""
    if isinstance(result, list) and str(result[0][0]).startswith("xlmort"):
        result = xlmort.FittedModel(result)
    if isinstance(result, xlmort.FittedModel):
        items = {name: result[name] for name in result if name not in NOT_RESULTS}
        tables = [name for name, item in items.items() if isinstance(item, pd.DataFrame)]
        fields = [[name, item] for name, item in items.items() if name not in tables]
        return [fields, *(parts_of(items[name])[0] for name in tables)]
    if isinstance(result, xlmort.Fit):
        return [[[result.deviance, result.npar]], *parts_of(xlmort.fitted_rates(result))]
    if isinstance(result, xlmort.Rates):
        result = result.to_frame()
    if isinstance(result, pd.DataFrame | pd.Series):
        frame = pd.DataFrame(result).reset_index(allow_duplicates=True)
        return [[list(frame.columns), *frame.to_numpy(object).tolist()]]
    if not isinstance(result, list):
        return [[[result]]]
    # A CHECK heads an empty column after the results.
    width = sum(not str(cell).startswith("CHECK: ") for cell in result[0])
    assert not any(cell for row in result[1:] for cell in row[width:])
    return [[row[:width] for row in result]]


def numbers_in(cells):
    return np.array([x for x in cells if isinstance(x, int | float) and x == x], float)


def summary(result):
    """The shape, header and labels of each table, its total, and numbers spread through it."""
    found = []
    for rows in parts_of(result):
        cells = [cell for row in rows if row[0] not in NOT_RESULTS for cell in row]
        numbers = numbers_in(cells)
        labels = [x for x in cells if isinstance(x, str) and 0 < len(x) <= LONGEST_LABEL]
        places = np.unique(np.linspace(0, len(numbers) - 1, min(SAMPLE, len(numbers))).astype(int))
        # Without the ages and years at its edges, which would hide a change in the rates.
        body = [cell for row in rows[1:] if row[0] not in NOT_RESULTS for cell in row[1:]]
        total = np.abs(numbers_in(body)).sum()
        found.append(
            {
                "shape": [len(rows), len(rows[0])],
                "labels": "|".join(labels[:SAMPLE]),
                "numbers": [float(f"{x:.8g}") for x in (total, *numbers[places])],
            }
        )
    return found


def outcome(host, case, *more):
    try:
        return summary(host(case, *more))
    except xlmort.XlmortError:
        if not case.label.endswith("refused"):
            raise
        return []


def released(label, host):
    # An ARIMA coefficient is found by a search, which stops at about five decimal places.
    margin = 1e-4 if label == "ARIMA" else 1e-7
    return [
        part | {"numbers": pytest.approx(part["numbers"], rel=1e-5, abs=margin)}
        for part in RESULTS[label].get(host, RESULTS[label]["formula"])
    ]


@pytest.mark.parametrize("label", RESULTS)
def test_a_formula_gives_what_it_gave(label):
    assert outcome(by_formula, CALLS[label]) == released(label, "formula")


@pytest.mark.parametrize("label", RESULTS)
def test_the_library_gives_what_it_gave(label):
    assert outcome(by_library, CALLS[label]) == released(label, "library")


@pytest.mark.parametrize("label", [label for label in RESULTS if RESULTS[label].get("stated")])
def test_writing_out_the_frozen_defaults_changes_nothing(label):
    stated = tuple(RESULTS[label]["stated"].split())
    assert outcome(by_formula, CALLS[label], stated) == released(label, "formula")
