"""Reads a table of rates: by age and year, by age alone, or select and ultimate."""

import re
from dataclasses import dataclass, replace

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.tables import outline
from xlmort.tables.rates import NATURAL_END_AGE, Rates, regular_step
from xlmort.tables.reading import measures
from xlmort.tables.reading.axes import (
    OPEN,
    UNGROUP,
    look_banded,
    read_age_bands,
    to_age_band,
    to_middle_year,
    to_single_age,
)
from xlmort.tables.reading.grid import (
    AgeYearGrid,
    grid_lines,
    read_axis,
    read_grid,
    read_values,
    tidy_grid,
)
from xlmort.tables.reading.life_tables import is_life_table
from xlmort.tables.reading.listed import (
    VALUE,
    Choice,
    chosen_column,
    find_listing,
    lines_of_a_class,
    listed_table,
    years_if_listed,
)
from xlmort.tables.reading.steps import read_table
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key, loose_name
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, is_blank, show, to_number, to_published_number
from xlmort.wording import function

_USUAL_COLUMNS = (measures.Q, measures.M, *measures.SURVIVOR_NAMES)


@dataclass(frozen=True, eq=False)
class PublishedRates:
    """Values in their own measure, for ages that may be bands, by year or in one column."""

    youngest: IntArray
    oldest: IntArray
    years: IntArray | None
    values: FloatArray
    measure: str
    is_a_life_table: bool = False
    """Whether its headers show that each q is for a whole band, as in an abridged life table."""

    @property
    def is_banded(self) -> bool:
        is_wide = (self.oldest > self.youngest) & (self.oldest < OPEN)
        return bool(is_wide.any()) or look_banded(self.youngest)


def holds_experience(source: Source) -> bool:
    """Whether it has columns of deaths and exposure that are not those of a life table."""
    required = ("age", "deaths", "exposure")
    header = outline.header_naming(source.rows, required, loose_name)
    if header is None:
        return False
    if {"deaths", "exposure"} <= {header_key(str(cell)) for cell in source.rows[header]}:
        return True
    return not is_life_table(read_table(source, required))


def holds_rates(source: Source) -> bool:
    """Whether it is laid out as rates, for a function that takes either those or experience."""
    if holds_experience(source):
        return False
    if (header := find_listing(source, _USUAL_COLUMNS)) is not None:
        names = {loose_name(str(cell)) for cell in source.rows[header]}
        return bool(names & set(_USUAL_COLUMNS) or not names & {"deaths", "exposure"})
    header = outline.header_of_grid(source.rows)
    if header is None or not (
        is_blank(corner := source.rows[header][0]) or outline.is_words(corner)
    ):
        return False
    labels = [show(cell).strip("'") for cell in source.rows[header][1:] if not is_blank(cell)]
    numbers = [int(match[0]) for label in labels if (match := re.match("[0-9]{1,4}", label))]
    return len(numbers) >= max(2, len(labels) / 2) and numbers in (
        sorted(numbers),
        sorted(numbers)[::-1],
    )


def abridged_rates(source: Source, per: int | None, choice: Choice) -> PublishedRates:
    with source.blamed():
        found = published_rates(source, per, choice)
    if isinstance(found, Rates):
        raise source.error("a select table has single ages already.", "Use it as it is.")
    return found


def with_every_year(ages: IntArray, q: FloatArray, years: IntArray | None) -> Rates:
    """Years in regular steps have missing rates between them."""
    if years is None or not regular_step(years):
        return Rates(ages, q, years)
    spread = np.full((len(ages), years[-1] - years[0] + 1), np.nan)
    spread[:, years - years[0]] = q
    return Rates(ages, spread, np.arange(years[0], years[-1] + 1))


def rates_from(source: Source, per: int | None = None, choice: Choice | None = None) -> Rates:
    """Rates at single ages. An open group below 110, like any missing cell, has no rate."""
    choice = choice or Choice()
    with source.blamed():
        found = published_rates(source, per, choice)
        return found if isinstance(found, Rates) else _at_single_ages(found, source)


def rates_from_table(table: Table, per: int | None = None) -> Rates:
    """Rates from the rows of one class, with columns age, perhaps year, and q, m or lx."""
    column = measures.usual_column(table.headers)
    if column is None:
        raise table.argument.error("it needs just one column headed q, m or lx.", "Head one so.")
    measure = measures.column_measure(table.argument, table.header_position, column)
    chosen = replace(table, stand_ins={**table.stand_ins, VALUE: column})
    with table.argument.blamed():
        return _at_single_ages(_of_rows(chosen, measure, per), table.argument)


def published_rates(source: Source, per: int | None, choice: Choice) -> PublishedRates | Rates:
    """The table as it stands; or `Rates` if it is select, as that cannot be in bands."""
    grid = tidy_grid(source)
    if grid is None:
        if (header := find_listing(source, (choice.column, *_USUAL_COLUMNS))) is not None:
            return _listed(source, header, per, choice)
        lines = lines_of_a_class(source, choice)
        if lines is None:
            choice.refuse_for(source)
        rows, columns = lines = lines or grid_lines(source)
        corner, *labels = (source.rows[rows[0]][column] for column in columns)
        if header_key(str(corner)) in ("qselect", "mselect"):
            return _select(source, rows, columns, per)
        _refuse_scale(source, [corner, *labels])
        if len(labels) == 1 and (outline.is_words(labels[0]) or _is_data(corner)):
            raise source.error("two columns of rates need headers.", "Head them age and q (or m).")
        grid = read_grid(source, lambda cell: to_age_band(cell).low, lines, to_middle_year)
    else:
        choice.refuse_for(source)
        _refuse_scale(source, [grid.corner])
    ends = [to_age_band(cell).high for cell in grid.age_cells]
    oldest = np.array([OPEN if end is None else end for end in ends]) if ends else grid.ages
    measure = measures.corner_measure(grid)
    values = measures.in_units_of_one(grid, measure, per)
    return PublishedRates(grid.ages, oldest, grid.years, values, measure)


def _refuse_scale(source: Source, labels: list[Cell]) -> None:
    if "improvement" in (header_key(str(cell)) for cell in labels):
        raise source.error(
            "this is an improvement scale, not rates.", "See " + function("improve") + "."
        )


def _is_data(corner: Cell) -> bool:
    return not is_blank(corner) and not outline.is_words(corner)


def _listed(source: Source, header: int, per: int | None, choice: Choice) -> PublishedRates:
    """A row for each age, or for each age and year."""
    labels = ["" if cell is None else str(cell) for cell in source.rows[header]]
    usual = measures.usual_column(labels)
    if usual is None and not choice.column:
        _refuse_scale(source, list(labels))
        if holds_experience(source):
            raise source.error(
                "this is experience, not rates.", "Put it through " + function("crude_rates") + "."
            )
    column, choice = chosen_column(source, header, usual, choice)
    measure = measures.column_measure(source, header, column)
    return _of_rows(listed_table(source, header, column, choice), measure, per)


def _of_rows(table: Table, measure: str, per: int | None) -> PublishedRates:
    source, column = table.argument, table.index(VALUE)
    age, oldest = read_age_bands(table)
    year = years_if_listed(table, age)
    ages, first, row = np.unique(age, return_index=True, return_inverse=True)
    table.require(oldest == oldest[first][row], "age", "overlaps another age or band. Keep one.")
    years, across = np.unique(np.zeros_like(age) if year is None else year, return_inverse=True)
    numbers = table.numbers(VALUE, allow_missing=True, conversion=to_published_number)
    positions = table.positions.tolist()
    listed = AgeYearGrid(
        source,
        table.header(VALUE),
        age,
        years,
        numbers[:, None],
        positions,
        [column],
        top=table.header_position,
    )
    values = np.full((len(ages), len(years)), np.nan)
    values[row, across] = measures.in_units_of_one(listed, measure, per)[:, 0]
    keys = set(map(header_key, table.names))
    is_abridged = bool(keys & {"lx", "nqx", "5qx"}) or any(key.endswith("qxn") for key in keys)
    by_year = None if year is None else years
    return PublishedRates(ages, oldest[first], by_year, values, measure, is_abridged)


def _at_single_ages(found: PublishedRates, source: Source) -> Rates:
    ages, years = found.youngest, found.years
    if found.is_banded:
        raise source.error("its ages are in bands.", f"{UNGROUP}.")
    q = measures.as_q(found.values, found.measure, int(ages[-1]), source)
    is_open = (found.oldest == OPEN) & (ages < NATURAL_END_AGE)
    if is_open[:-1].any():
        raise source.error(
            f"{ages[is_open][0]}+ overlaps the ages above it.", "Remove one of them."
        )
    has_rates = np.flatnonzero(~np.isnan(q).all(axis=1) & ~is_open)
    if not has_rates.size:
        raise source.error("it has no rate for a single age.", "Check the ages and the column.")
    kept = slice(has_rates[0], has_rates[-1] + 1)
    return with_every_year(ages[kept], q[kept], years)


def _select(source: Source, rows: list[int], columns: list[int], per: int | None) -> Rates:
    header = source.rows[rows[0]]
    durations = [source.convert(rows[0], column, to_number) for column in columns[1:-1]]
    in_order = [list(range(start, start + len(durations))) for start in (0, 1)]
    if (
        len(rows) < 2
        or not durations
        or durations not in in_order
        or header_key(str(header[columns[-1]])) not in ("ultimate", "ult")
    ):
        raise source.error(
            "a select table needs durations 1, 2, ... across, 'ultimate' last, and ages down."
        )
    ages, order = read_axis(source, [(row, columns[0]) for row in rows[1:]], to_single_age)
    body = [rows[1:][each] for each in order]
    measure = header_key(str(header[columns[0]]))[0]
    values = read_values(source, body, columns[1:])
    grid = AgeYearGrid(
        source, measure, ages, np.arange(len(columns) - 1), values, body, columns[1:], top=rows[0]
    )
    q = measures.as_q(measures.in_units_of_one(grid, measure, per), measure, 0, source)
    return Rates(ages, q[:, -1:], select=q[:, :-1])
