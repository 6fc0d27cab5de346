"""The simulated ranges that the functions' examples name, and the examples as calls."""

import ast
import re
from functools import cache

from xlmort.excel import call
from xlmort.experience.simulated_population import simulated_experience, simulated_population
from xlmort.experience.simulated_portfolio import simulate_portfolio
from xlmort.pricing.simulated_policies import simulated_policies
from xlmort.risk.simulated_causes import simulated_causes
from xlmort.risk.simulated_lives import simulate_lives
from xlmort.tables.rows import columns_to_cells, grid_to_cells


@cache
def ranges():
    """By name. Callers must not alter them."""
    experience, men = simulated_population(), simulated_experience("M").within((55, 89))
    fit = call("MORT_FIT", experience, "LC", "55-89", None, "sex=M")
    return {
        "Experience": experience,
        "Fit": fit,
        "Rates": call("MORT_CLOSE", call("MORT_PROJECT", fit, 100)),
        "DeathGrid": grid_to_cells("deaths", men.ages, men.years, men.deaths),
        "ExposureGrid": grid_to_cells("exposure", men.ages, men.years, men.exposure),
        "Policies": simulate_portfolio(500).rows(),
        "Portfolio": simulated_policies(30),
        "Lives": columns_to_cells(simulate_lives(1500)),
        "Causes": columns_to_cells(simulated_causes()),
    }


def arguments(function):
    """The value of each of a function's arguments in its example, None where omitted."""
    given = [_value(node, ranges()) for node in _parsed(function.example).args]
    return given + [None] * (len(function.parameters) - len(given))


def evaluate(formula, named):
    return _value(_parsed(formula), named)


def _parsed(formula):
    python = re.sub(r",(?= ,)", ", None", formula.removeprefix("="))
    python = re.sub(r"\{(.*?)\}", lambda array: f"[[{array[1].replace(';', '], [')}]]", python)
    return ast.parse(python, mode="eval").body


def _value(node, named):
    if isinstance(node, ast.Call):
        return call(node.func.id, *(_value(each, named) for each in node.args))
    return named[node.id] if isinstance(node, ast.Name) else ast.literal_eval(node)
