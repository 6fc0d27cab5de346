"""Reads a table of rates: by age and year, by age alone, or select and ultimate."""

from dataclasses import replace

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.excel.argument import Argument
from xlmort.excel.blocks import block_kind
from xlmort.excel.cache import Cache
from xlmort.excel.cells import to_number
from xlmort.excel.options import Option, Options
from xlmort.excel.reading.axes import to_age
from xlmort.excel.reading.grid import Grid, read_axis, read_grid, read_values, used_lines
from xlmort.excel.reading.table import read_table
from xlmort.excel.registry import Parameter
from xlmort.tables.rates import Rates, q_from_m
from xlmort.tables.spelling import header_key, usual_name

RATES = Parameter(
    "rates",
    "Ages down and years across, with q or m in the corner; or columns age and q; or a select "
    "table.",
)
PER = Option("per", "The unit of the given rates: 1 (default), 1000 or 100000.")

_PARSED: Cache[Rates] = Cache(most_cells=1_000_000)


def read_rates(argument: Argument, options: Options | None = None) -> Rates:
    """The rates in a range. Pass `options` from a function that declares `PER`."""
    per = 1 if options is None else options.integer("per", 1, 1, 1_000_000)
    key = (argument.digest, per)
    rates = _PARSED.get(key)
    if rates is None:
        with argument.blamed():
            rates = _parse(argument, per)
        for shared in (rates.q, rates.select):
            if shared is not None:
                shared.flags.writeable = False
        _PARSED.put(key, rates, argument.shape[0] * argument.shape[1])
    return rates


def _parse(argument: Argument, per: int) -> Rates:
    if kind := block_kind(argument):
        raise argument.error(
            f"this is a {kind} block, not rates. Put it through MORT_PROJECT or MORT_FITTED."
        )
    rows, columns = used_lines(argument)
    first_row = [argument.rows[rows[0]][column] for column in columns]
    names = [usual_name(cell) for cell in first_row if isinstance(cell, str)]
    if header_key(str(first_row[0])) in ("qselect", "mselect"):
        return _select(argument, rows, columns, per)
    if "age" in names and ("q" in names or "m" in names):
        grid = _by_age(argument, "q" if "q" in names else "m")
        return Rates(grid.ages, _probabilities(grid, per))
    if len(columns) == 2 and len(rows) > 1 and not _is_year(first_row[1]):
        raise argument.error("two columns of rates need headers. Head them age and q (or m).")
    grid = read_grid(argument)
    return Rates(grid.ages, _probabilities(grid, per), grid.years)


def _is_year(cell: object) -> bool:
    return str(cell).strip().removesuffix(".0").isdigit() and float(str(cell)) > 1


def _by_age(argument: Argument, measure: str) -> Grid:
    table = read_table(argument, ("age", measure))
    positions = table.positions.tolist()
    ages, order = read_axis(argument, [(row, table.index("age")) for row in positions], to_age)
    rows, columns = [positions[each] for each in order], [table.index(measure)]
    values = read_values(argument, rows, columns)
    return Grid(argument, measure, ages, np.zeros(1, np.int64), values, rows, columns)


def _select(argument: Argument, rows: list[int], columns: list[int], per: int) -> Rates:
    header = argument.rows[rows[0]]
    durations = [argument.convert(rows[0], column, to_number) for column in columns[1:-1]]
    in_order = [list(range(start, start + len(durations))) for start in (0, 1)]
    if (
        len(rows) < 2
        or not durations
        or durations not in in_order
        or header_key(str(header[columns[-1]])) not in ("ultimate", "ult")
    ):
        raise argument.error(
            "a select table needs durations 1, 2, ... across, 'ultimate' last, and ages down."
        )
    ages, order = read_axis(argument, [(row, columns[0]) for row in rows[1:]], to_age)
    body = [rows[1:][each] for each in order]
    measure = header_key(str(header[columns[0]]))[0]
    values = read_values(argument, body, columns[1:])
    grid = Grid(argument, measure, ages, np.arange(len(columns) - 1), values, body, columns[1:])
    published = ~np.isnan(values)
    q = _probabilities(replace(grid, values=np.where(published, values, 0.0)), per)
    q[~published] = np.nan
    return Rates(ages, q[:, -1:], select=q[:, :-1])


def _probabilities(grid: Grid, per: int) -> FloatArray:
    values = grid.values / per
    grid.require(~np.isnan(values), "is not a rate. Fill it in, or leave that age or year out.")
    grid.require(values >= 0, "is negative. Correct it.")
    if usual_name(grid.corner) == "m":
        return q_from_m(values)
    grid.require(
        values <= 1, 'is above 1, so not a probability. For rates per 1,000, add "per=1000".'
    )
    return values
