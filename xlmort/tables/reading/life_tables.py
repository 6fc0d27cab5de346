"""Tells the columns of a life table from experience that is headed with the same letters."""

import numpy as np

from xlmort import limits
from xlmort.tables.spelling import header_key
from xlmort.tables.table import Table
from xlmort.tables.values import show

_OF_A_LIFE_TABLE = frozenset({"lx", "tx", "nlx", "ax", "nax", "ndx", "survivors", "lifeexpectancy"})
_FEWEST_FALLS = 8
_COMMUTATION = frozenset({"nx", "cx", "sx", "rx"})


def is_life_table(table: Table) -> bool:
    """`dx` and `ex` are deaths and exposure in a model, but in a life table are neither."""
    keys = set(map(header_key, table.names))
    deaths, exposure = (header_key(table.header(name)) for name in ("deaths", "exposure"))
    if deaths in ("dx", "d") and len(keys & _COMMUTATION) > 1:
        return True
    if exposure in ("ex", "e"):
        years = table.argument.columns[table.index("exposure")].numbers
        if not (years > limits.OLDEST_AGE).any():
            died = table.argument.columns[table.index("deaths")].numbers
            is_swamped = np.nansum(died) > np.nansum(years)
            return bool(keys & _OF_A_LIFE_TABLE or is_swamped or _falls_as_expectancy_does(table))
    # Its person-years give the right rates, but from deaths that nobody counted.
    return bool(keys & {"lx", "survivors"}) and bool(keys & {"tx", "lifeexpectancy"})


def _falls_as_expectancy_does(table: Table) -> bool:
    """From each age to the next, by something but by no more than a year."""
    if not table.has("age"):
        return False
    age, years = (table.argument.columns[table.index(name)].numbers for name in ("age", "exposure"))
    order = np.arange(len(age))
    if table.has("year"):
        order = np.argsort(table.argument.columns[table.index("year")].numbers, kind="stable")
    follows = (np.diff(age[order]) == 1) & (age[order][:-1] > 0)
    falls = -np.diff(years[order])[follows]
    return len(falls) >= _FEWEST_FALLS and bool(((falls > 0) & (falls <= 1.01)).all())


def refuse_life_table(table: Table) -> None:
    if is_life_table(table):
        deaths, exposure = (show(table.header(name)) for name in ("deaths", "exposure"))
        raise table.argument.error(
            f"this is a life table, where {deaths} and {exposure} are not observed deaths and "
            "exposure.",
            "Use it as rates, or if they are, head them deaths and exposure and leave out the "
            "life table's columns.",
        )
