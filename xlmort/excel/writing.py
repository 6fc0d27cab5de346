"""Turns the engine's tables into rows of cells."""

from collections.abc import Iterable, Mapping

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.excel.cells import Cell, Rows
from xlmort.excel.options import Option, Options
from xlmort.tables.rates import Rates, m_from_q

MEASURE = Option("measure", "The rate returned: q (default) or m, where q = 1 - exp(-m).")


def columns_to_cells(columns: Mapping[str, Iterable[object]]) -> Rows:
    """A header row, then a row for each position in the columns."""
    values = [
        column.tolist() if isinstance(column, np.ndarray) else column for column in columns.values()
    ]
    return [list(columns), *map(list, zip(*values, strict=True))]


def grid_to_cells(corner: str, ages: IntArray, years: IntArray, values: FloatArray) -> Rows:
    """Ages down and years across."""
    body: Rows = [[age, *row] for age, row in zip(ages.tolist(), values.tolist(), strict=True)]
    return [[corner, *years.tolist()], *body]


def rates_to_cells(rates: Rates, options: Options | None = None) -> Rows:
    """Rates in a shape that `read_rates` takes. Pass `options` where `MEASURE` is declared."""
    measure = "q" if options is None else options.choice("measure", ("q", "m"))
    values = rates.q if rates.select is None else np.hstack([rates.select, rates.q])
    if options is not None and measure == "m":
        if (values == 1).any():
            age = rates.ages[(values == 1).any(axis=1)][0]
            raise options.error("measure", f"q is 1 at age {age}, so m is infinite. Ask for q.")
        values = m_from_q(values)
    if rates.years is not None:
        return grid_to_cells(measure, rates.ages, rates.years, values)
    if rates.select is None:
        return columns_to_cells({"age": rates.ages, measure: values[:, 0]})
    header: list[Cell] = [f"{measure} select", *range(1, values.shape[1]), "ultimate"]
    body: Rows = [
        [age, *("" if np.isnan(rate) else rate for rate in row)]
        for age, row in zip(rates.ages.tolist(), values.tolist(), strict=True)
    ]
    return [header, *body]
