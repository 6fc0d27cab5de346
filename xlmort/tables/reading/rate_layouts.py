"""Reads a table of rates: by age and year, by age alone, or select and ultimate."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError, option_error
from xlmort.tables import outline
from xlmort.tables.rates import Rates
from xlmort.tables.reading import measures
from xlmort.tables.reading.axes import (
    OPEN,
    read_age_bands,
    to_age_band,
    to_middle_year,
)
from xlmort.tables.reading.birth_years import BIRTH, is_by_birth, with_plain_years, years_named
from xlmort.tables.reading.column_choice import chosen_column, only_rates
from xlmort.tables.reading.grid import (
    AgeYearGrid,
    grid_lines,
    read_grid,
    tidy_grid,
)
from xlmort.tables.reading.life_tables import is_life_table
from xlmort.tables.reading.listed import (
    VALUE,
    Choice,
    find_listing,
    lines_of_a_class,
    listed_table,
    with_birth_years,
    years_if_listed,
)
from xlmort.tables.reading.published_rates import PublishedRates, at_single_ages
from xlmort.tables.reading.select_grid import (
    find_select_header,
    is_select_header,
    refuse_durations,
    select_grid,
)
from xlmort.tables.reading.stacked import with_one_header
from xlmort.tables.reading.steps import read_table
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key, loose_name, usual_name
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, is_blank, show, to_published_number
from xlmort.wording import function

_USUAL_COLUMNS = (measures.Q, measures.M, *measures.SURVIVOR_NAMES)


def holds_experience(source: Source) -> bool:
    """Whether it has columns of deaths and exposure that are not those of a life table."""
    required = ("age", "deaths", "exposure")
    header = outline.header_naming(source.rows, required, loose_name)
    if header is None:
        return False
    if {"deaths", "exposure"} <= {header_key(str(cell)) for cell in source.rows[header]}:
        return True
    try:
        return not is_life_table(read_table(source, required))
    except XlmortError:  # as when d(x) stands beside the commutation function D(x)
        if outline.header_naming(source.rows, ("age", "q", "lx")) is None:
            raise
        return False


def holds_rates(source: Source) -> bool:
    """Whether it is laid out as rates, for a function that takes either those or experience."""
    if holds_experience(source):
        return False
    source = with_one_header(source)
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


def choices_by_sex(source: Source, choice: Choice) -> dict[str, Choice]:
    """A choice of column for M and for F, where the sexes have columns of their own."""
    if "sex" in map(usual_name, choice.filters) or tidy_grid(source) is not None:
        return {}
    source = with_one_header(source)
    if (header := find_listing(source, (choice.column, *_USUAL_COLUMNS))) is None:
        return {}
    usual, found = partial(only_rates, source, header), {}
    for sex, word in (("M", "male"), ("F", "female")):
        with suppress(XlmortError):  # which reading it as one table will raise again
            column, _ = chosen_column(source, header, usual, Choice(choice.column, {"sex": word}))
            found[sex] = replace(choice, column=str(source.rows[header][column]))
    return found if len({each.column for each in found.values()}) == 2 else {}


def abridged_rates(source: Source, per: int | None, choice: Choice) -> PublishedRates:
    with source.blamed():
        found = published_rates(source, per, choice)
    if isinstance(found, Rates):
        raise source.error("a select table has single ages already.", "Use it as it is.")
    return found


def rates_from(source: Source, per: int | None = None, choice: Choice | None = None) -> Rates:
    """Rates at single ages. An open group below 110, like any missing cell, has no rate."""
    choice = choice or Choice()
    with source.blamed():
        found = published_rates(source, per, choice)
        return found if isinstance(found, Rates) else at_single_ages(found, source)


def rates_from_table(table: Table, per: int | None = None) -> Rates:
    """Rates from the rows of one class, with columns age, perhaps year, and q, m or lx."""
    column = only_rates(table.argument, table.header_position, table.headers)
    if column is None:
        raise table.argument.error("it needs just one column headed q, m or lx.", "Head one so.")
    measure = measures.column_measure(table.argument, table.header_position, column)
    chosen = with_birth_years(replace(table, stand_ins={**table.stand_ins, VALUE: column}))
    with table.argument.blamed():
        return at_single_ages(_of_rows(chosen, measure, per, Choice()), table.argument)


def published_rates(source: Source, per: int | None, choice: Choice) -> PublishedRates | Rates:
    """The table as it stands; or `Rates` if it is select, as that cannot be in bands."""
    found = _laid_out(source, per, choice)
    if choice.years_of and found.years is None:
        raise option_error("years_of", f"{source.name} does not vary by year.", "Remove it.")
    return found if isinstance(found, Rates) else replace(found, interpolate=choice.interpolate)


def _laid_out(source: Source, per: int | None, choice: Choice) -> PublishedRates | Rates:
    grid = tidy_grid(source)
    if grid is None:
        source = with_one_header(source if choice.column else with_plain_years(source))
        select = None if choice.column else find_select_header(source.rows)
        header = find_listing(source, (choice.column, *_USUAL_COLUMNS))
        if header is not None and select is None:
            return _listed(source, header, per, choice)
        lines = lines_of_a_class(source, choice) if select is None else None
        if lines is None:
            choice.refuse_for(source)
        rows, columns = lines = lines or grid_lines(source, select)
        corner, *labels = (source.rows[rows[0]][column] for column in columns)
        if is_select_header([corner, *labels]):
            return select_grid(source, rows, columns, per)
        _refuse_scale(source, [corner, *labels])
        if len(labels) == 1 and (outline.is_words(labels[0]) or _is_data(corner)):
            raise source.error("two columns of rates need headers.", "Head them age and q (or m).")
        grid = read_grid(source, lambda cell: to_age_band(cell).low, lines, to_middle_year)
        refuse_durations(grid)
    else:
        choice.refuse_for(source)
        _refuse_scale(source, [grid.corner])
    ends = [to_age_band(cell).high for cell in grid.age_cells]
    oldest = np.array([OPEN if end is None else end for end in ends]) if ends else grid.ages
    measure = _or_survivors(measures.corner_measure(grid), grid.values, per)
    values = measures.in_units_of_one(grid, measure, per)
    # A grid of survivors is as often of generations as of calendar years.
    usual = measure != measures.SURVIVORS
    by_birth = is_by_birth(source, grid.top, grid.corner, choice.years_of, usual=usual)
    return PublishedRates(grid.ages, oldest, grid.years, values, measure, by_birth=by_birth)


def _or_survivors(measure: str, values: FloatArray, per: int | None) -> str:
    return measure or (measures.SURVIVORS if measures.are_survivors(values, per) else measure)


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
    if measures.usual_column(labels) is None and not choice.column:
        _refuse_scale(source, list(labels))
        if holds_experience(source):
            raise source.error(
                "this is experience, not rates.", "Put it through " + function("crude_rates") + "."
            )
    column, choice = chosen_column(source, header, partial(only_rates, source, header), choice)
    measure = measures.column_measure(source, header, column)
    return _of_rows(listed_table(source, header, column, choice), measure, per, choice)


def _of_rows(table: Table, measure: str, per: int | None, choice: Choice) -> PublishedRates:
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
    values[row, across] = numbers
    measure = _or_survivors(measure, values, per)
    values[row, across] = measures.in_units_of_one(listed, measure, per)[:, 0]
    keys = set(map(header_key, table.names))
    is_abridged = bool(keys & {"lx", "nqx", "5qx"}) or any(key.endswith("qxn") for key in keys)
    by_year = None if year is None else years
    by_birth = year is not None and _is_listed_by_birth(table, choice.years_of)
    return PublishedRates(ages, oldest[first], by_year, values, measure, is_abridged, by_birth)


def _is_listed_by_birth(table: Table, stated: str) -> bool:
    """Years that have years of birth beside them are calendar years, whatever the title."""
    label = table.header("year")
    if not years_named(label) and any(years_named(name) == BIRTH for name in table.names):
        label = "calendar year"
    return is_by_birth(table.argument, table.header_position, label, stated, usual=True)
