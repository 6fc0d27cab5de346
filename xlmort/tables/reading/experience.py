"""From a table to checked deaths and exposures."""

from dataclasses import dataclass, replace

import numpy as np

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import listing
from xlmort.tables.age_bands import UNKNOWN_AGES
from xlmort.tables.experience import Experience, Span, holds_its_own_totals
from xlmort.tables.rates import regular_step
from xlmort.tables.reading.axes import (
    read_age_bands,
    read_years,
    refuse_bands,
    refuse_wide_ages,
)
from xlmort.tables.reading.double_counting import refuse_double_counting, with_every_column_named
from xlmort.tables.reading.life_tables import refuse_life_table
from xlmort.tables.spelling import header_key, usual_name
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, to_published_number

COLUMNS = ("year", "age", "deaths", "exposure")
ILEC_AMOUNTS = ("death_claim_amount", "amount_exposed")
_LEAST_EXPOSURE, _LARGEST_COUNT = 1e-30, 1e15
_RATES = ("cruderate", "q", "m")
FROM_BAND = "from_band"
"""The column in which ungrouped experience says which band each age came from."""


@dataclass(frozen=True, eq=False)
class Counts:
    """Checked deaths and central exposure for each row of `table`. Missing rows hold zeros."""

    table: Table
    deaths: FloatArray
    exposure: FloatArray
    missing: BoolArray
    notes: tuple[str, ...]


def is_ilec(table: Table) -> bool:
    """Whether it is laid out as the SOA's individual life experience, whose exposure is initial."""
    is_so_named = header_key(table.header("exposure")) == "policiesexposed"
    return is_so_named and any(map(table.has, ILEC_AMOUNTS))


def read_counts(table: Table, *, initial: bool = False) -> Counts:
    """Read the deaths and exposure columns of any table. A suppressed count is missing."""
    refuse_life_table(table)
    deaths, exposure = (
        table.numbers(name, allow_missing=True, conversion=to_published_number)
        for name in ("deaths", "exposure")
    )
    notes = list(table.notes)
    missing = np.isnan(deaths) | np.isnan(exposure)
    is_usual = deaths.min() >= 0 and exposure.min() >= _LEAST_EXPOSURE
    if not (is_usual and max(deaths.max(), exposure.max()) <= _LARGEST_COUNT):
        for name, values in (("deaths", deaths), ("exposure", exposure)):
            table.require(~(values < 0), name, "is negative. Correct it.")
            table.require(~(values > _LARGEST_COUNT), name, "is too large to be real. Correct it.")
        is_real = ~(exposure > 0) | (exposure >= _LEAST_EXPOSURE)
        table.require(is_real, "exposure", "is too small to be real. Put 0 if there is none.")
    if missing.any():
        row = int(np.argmax(missing))
        first = table.place(row, "deaths" if np.isnan(deaths[row]) else "exposure")
        notes.append(
            f"{missing.sum()} row(s) have missing deaths or exposure and get no weight; "
            f"the first is {first}."
        )
        deaths, exposure = np.where(missing, 0.0, deaths), np.where(missing, 0.0, exposure)
    if is_ilec(table):
        # A death is exposed to the end of its policy year, which may be in another row.
        exposure = np.maximum(exposure - deaths / 2, exposure / 2)
        notes.append("ILEC exposure is initial, so half the deaths are taken off it.")
    elif initial:
        table.require(deaths <= exposure, "deaths", "exceeds the initial exposure. Check both.")
        exposure = exposure - deaths / 2
    return Counts(table, deaths, exposure, missing, tuple(notes))


def with_known_ages(table: Table) -> Table:
    """Set aside the rows that publishers give for deaths at no stated age."""

    def is_unknown(cell: Cell) -> bool:
        return isinstance(cell, str) and cell.strip().casefold() in UNKNOWN_AGES

    if not table.holds_text("age"):
        return table
    codes, found = table.distinct("age", is_unknown)
    unknown = np.array(found)[codes]
    if unknown.all() or not unknown.any():
        return table
    died = table.keep(unknown).numbers("deaths", allow_missing=True, conversion=to_published_number)
    return table.keep(~unknown).noting(
        f"{unknown.sum()} row(s) of unknown age, with {np.nansum(died):,.10g} deaths, are left out."
    )


def experience_from_table(
    table: Table,
    ages: Span | None = None,
    years: Span | None = None,
    *,
    initial: bool = False,
    stepped_years: bool = False,
) -> Experience:
    """Sum the rows in the given spans onto an age-by-year grid.

    With `stepped_years`, years in regular steps are taken, and those between have no exposure.
    """
    table, age, year = _in_spans(with_known_ages(table), ages, years, stepped_years)
    counts = read_counts(table, initial=initial)
    if counts.deaths.sum() > counts.exposure.sum():
        raise table.argument.error(
            "total deaths exceed total exposure.", "Check that the two columns are not swapped."
        )
    notes, summed_over = list(counts.notes), []
    cell = (year - year.min()) * (age.max() + 1) + age
    if np.bincount(cell).max() > 1:
        summed_over = _check_sums(with_every_column_named(table), cell, counts)
        over = (
            f" over: {listing(summed_over)}"
            if summed_over
            else ", though no column tells them apart"
        )
        notes.append(f"Rows that share an age and year were summed{over}.")
    if stepped_years and table.holds_text("year") and "-" in str(table.cells("year")[0]):
        notes.append("Each period stands for its middle year.")
    if table.has("smoothed") and table.has("crude"):
        notes.append(
            "The deaths are smoothed, so AIC, BIC and any intervals flatter the fit: they miss "
            "the noise that smoothing removed."
        )
    if table.has(FROM_BAND):
        notes.append(
            "The single ages are estimated from bands, so AIC, BIC and any intervals flatter the "
            "fit, and a cohort effect narrower than a band cannot show."
        )
    with table.argument.blamed():
        grid = Experience.summed(year, age, counts.deaths, counts.exposure)
        if stepped_years and years is not None and regular_step(np.unique(year)):
            years = None
        grid = grid.within(ages, years)
    return replace(grid, notes=tuple(notes), summed_over=tuple(summed_over)) if notes else grid


def class_columns(table: Table) -> list[str]:
    """The columns that could hold classes: all but ages, years, counts and rates."""
    own = {table.find(name) for name in COLUMNS}
    twins = {f"{table.headers[column]} code".casefold() for column in own if column is not None}
    return [
        name
        for column, name in enumerate(table.headers)
        if name
        and column not in own
        and name.casefold() not in twins
        and usual_name(name) not in ("crude", "smoothed", header_key(FROM_BAND))
        and not (usual_name(name) in _RATES and table.is_numeric(name))
    ]


def _in_spans(
    table: Table, ages: Span | None, years: Span | None, stepped_years: bool
) -> tuple[Table, IntArray, IntArray]:
    """The rows at those single ages and years, with the age and year of each."""
    (age, oldest), year = read_age_bands(table), read_years(table, periods=stepped_years)
    in_years = _inside(table, year, years, "years")
    refuse_wide_ages(table, age, oldest, ages, in_years)
    inside = _inside(table, age, ages, "ages") & in_years
    if not inside.any():
        raise table.argument.error("no row has those ages in those years.", "Widen the spans.")
    every_age, age, year = age, age[inside], year[inside]
    refuse_bands(table, "ages", every_age, age)
    refuse_bands(table, "years", year, year, allow_steps=stepped_years)
    return table.keep(inside), age, year


def _inside(table: Table, values: IntArray, span: Span | None, what: str) -> BoolArray:
    if span is None:
        return np.ones(len(values), dtype=bool)
    if span[0] < values.min() or span[1] > values.max():
        if what == "ages":
            refuse_bands(table, what, values, values[:1])
        raise table.argument.error(
            f"it has {what} {values.min()}-{values.max()}, which do not cover {span[0]}-{span[1]}.",
            f"Choose {what} inside that.",
        )
    return (values >= span[0]) & (values <= span[1])


def _check_sums(table: Table, cell: IntArray, counts: Counts) -> list[str]:
    """The columns that tell apart rows of one age and year, if those rows can be added up."""
    example = np.empty(cell.max() + 1, np.int64)
    example[cell] = np.arange(len(cell))
    splitting = [
        name
        for name in class_columns(table)
        if ((codes := table.codes(name)) != codes[example[cell]]).any()
    ]
    apart = [name for name in table.names if name not in splitting]
    refuse_double_counting(table, counts.deaths, counts.exposure, apart=apart)
    if not splitting and holds_its_own_totals(cell, counts.deaths, counts.exposure):
        raise table.argument.error(
            "at each age and year, one row is the total of the others, so adding the rows would "
            "count lives twice.",
            "Keep either the totals or their parts.",
        )
    return splitting
