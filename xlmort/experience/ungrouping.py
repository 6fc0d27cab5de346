"""Turns a table of banded experience, or abridged rates, into single ages."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError, listing
from xlmort.experience import single_ages
from xlmort.experience.band_ends import BandedCurve, band_ends
from xlmort.experience.composite_link import Bands
from xlmort.experience.grouping import believable_counts, group_rows, other_columns, telling_columns
from xlmort.limits import Limit
from xlmort.tables.rates import Rates, m_from_q, q_from_m
from xlmort.tables.reading import measures
from xlmort.tables.reading.axes import read_age_bands
from xlmort.tables.reading.double_counting import names_causes
from xlmort.tables.reading.experience import FROM_BAND, with_known_ages
from xlmort.tables.reading.listed import refuse_repeats
from xlmort.tables.reading.published_rates import PublishedRates
from xlmort.tables.report import MISSING, Report
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, Rows, to_published_number
from xlmort.threads import one_blas_thread
from xlmort.wording import setting

BAND, YEAR = PERIODS = ("band", "year")
"""What a q for a band can be the chance of dying within."""
UNGROUPING_WORK = Limit(
    "curves x bands x ages to ungroup", 2_000_000, "Filter to fewer years or classes at a time."
)
_YOUNGEST_SAFE_OPEN_BAND = 80
_LEAST_Q_OVER_A_BAND = {85: 0.27, 90: 0.42}
"""No population has had less over five years from these ages, and none as much in one year."""


@dataclass(frozen=True, eq=False)
class Ungrouped:
    """A row for each year, class and single age."""

    table: Report
    notes: list[str]


def ungroup_experience(
    table: Table, last_age: int | None = None, *, cohorts: bool = True
) -> Ungrouped:
    """Each year and class keeps its totals in every band. The last band ends at `last_age`."""
    table = with_known_ages(table)
    notes = list(believable_counts(table).notes)
    youngest, oldest = read_age_bands(table)
    has_years = table.has("year")
    year = table.distinct("year", _as_it_is)[0] if has_years else np.zeros(len(table), np.int64)
    cell = (year * 1000 + youngest) * 1000 + oldest
    classes = telling_columns(table, cell)
    group = group_rows({name: table.factor(name) for name in classes}, len(table)).codes
    refuse_repeats(table, "age", [group, year, youngest, oldest])
    counts = np.array(
        [
            table.numbers(name, allow_missing=True, conversion=to_published_number)
            for name in ("deaths", "exposure")
        ]
    )
    curve = group * (year.max() + 1) + year
    order = np.argsort(curve, kind="stable")
    limits.CURVES.check(len(np.unique(curve)))
    with table.argument.blamed():
        given = np.split(order, np.flatnonzero(np.diff(curve[order])) + 1)
        curves = band_ends(youngest, oldest, given, last_age, ~np.isnan(counts).any(axis=0))
    if set_aside := len(table) - sum(len(each.rows) for each in curves):
        notes.append(f"{set_aside} row(s) that add up narrower bands were not read as data.")
    opens = [int(each.bands.youngest[-1]) for each in curves if each.is_open]
    if min(opens, default=_YOUNGEST_SAFE_OPEN_BAND) < _YOUNGEST_SAFE_OPEN_BAND:
        notes.append(
            f"The band {min(opens)}+ is very wide, so the rates within it are little "
            "more than an extrapolation."
        )
    if one_sided := sum(_dies_only_at_an_end(each, counts[0]) for each in curves):
        notes.append(
            f"{one_sided} year(s) or class(es) have deaths only in the first or last band. That "
            "shows no slope, and the deaths are heaped at the band's far end."
        )
    calendar = table.plain_numbers("year") if has_years and cohorts else np.full(len(table), np.nan)
    spread = _spread(curves, counts, group, calendar, by_cause=any(map(names_causes, classes)))

    kept = [name for name in other_columns(table) if _can_be_repeated(table, name, curve)]
    if left_out := [name for name in other_columns(table) if name not in kept]:
        notes.append(f"Numbers for whole bands are left out: {listing(left_out)}.")
    names = [*(["year"] if has_years else []), *kept]
    limits.RESULT_CELLS.check(sum(len(each.bands.ages) for each in curves) * (len(names) + 4))
    labels = list(zip(*(map(_as_it_is, table.cells(name)) for name in names), strict=True))
    rows: Rows = [[*names[:has_years], "age", *kept, "deaths", "exposure", FROM_BAND]]
    for each, values in zip(curves, spread, strict=True):
        first_age = int(each.bands.ages[0])
        cells = values.T.tolist()
        for row, (low, high, band) in zip(each.rows.tolist(), each.labelled(), strict=True):
            beside = labels[row] if names else ()
            rows += (
                [*beside[:has_years], age, *beside[has_years:], *cells[age - first_age], band]
                for age in range(low, high + 1)
            )
    return Ungrouped(Report.from_rows(rows, MISSING), notes)


def ungroup_rates(given: PublishedRates, last_age: int | None = None, period: str = "") -> Rates:
    """Rates that give back each band's q or m. `period` is one of `PERIODS`, if the user says."""
    every_row, known = [np.arange(len(given.youngest))], np.isfinite(given.values).sum(axis=1) > 0
    ends_table = given.measure == measures.SURVIVORS or (given.values[-1] == 1).all()
    assumed = limits.OLDEST_AGE if ends_table and given.measure != measures.M else last_age
    (curve,) = band_ends(given.youngest, given.oldest, every_row, assumed, known)
    bands, values = curve.bands, given.values[curve.rows].T
    UNGROUPING_WORK.check(len(values) * bands.members.size)
    with one_blas_thread():
        if given.measure == measures.M:
            force = single_ages.spread_central_rates(bands, values)
        else:
            hazards = _hazards(given, bands, values, period)
            if ends_table or curve.is_open:
                # Everyone dies in an open band, which says nothing of when.
                bands, hazards = Bands(bands.youngest[:-1], bands.oldest[:-1]), hazards[:, :-1]
            force = single_ages.spread_hazards(bands, np.where(np.isinf(hazards), np.nan, hazards))
    force[:, ~bands.members.any(axis=0)] = np.nan
    return given.as_rates(bands.ages, q_from_m(force.T))


def _hazards(given: PublishedRates, bands: Bands, values: FloatArray, period: str) -> FloatArray:
    """The sum of the force of mortality over each band."""
    widths = bands.oldest - bands.youngest + 1
    if given.measure == measures.SURVIVORS:
        if (np.diff(values) > 0).any():
            raise XlmortError("its survivors rise with age.", "Check that they are lx.")
        logs = np.log(np.where(values > 0, values, np.nan))
        return -np.diff(logs, append=np.nan)
    if period == YEAR:
        return m_from_q(values) * widths
    if not period and not given.is_a_life_table and not (values[:, -1] == 1).all():
        telling = [
            values[:, (bands.youngest >= age) & (widths >= 5)] >= least
            for age, least in _LEAST_Q_OVER_A_BAND.items()
        ]
        if not (telling[0].any() and telling[-1].any(axis=0).all()):
            raise XlmortError(
                "its q could be the chance of dying within the whole band, or within a year.",
                ("Add " + setting(q_for="band") + " or " + setting(q_for="year") + "."),
            )
    return m_from_q(values)


def _spread(
    curves: list[BandedCurve],
    counts: FloatArray,
    group: IntArray,
    year: FloatArray,
    *,
    by_cause: bool,
) -> list[FloatArray]:
    """Deaths and exposure by age for each curve. Curves with the same bands are solved together."""
    method = single_ages.spread_causes if by_cause else single_ages.spread_experience
    alike = defaultdict(list)
    for number, curve in enumerate(curves):
        alike[tuple(curve.labelled())].append(number)
    UNGROUPING_WORK.check(sum(curve.estimated.members.size for curve in curves))
    spread: dict[int, FloatArray] = {}
    for numbers in alike.values():
        curve, rows = curves[numbers[0]], np.array([curves[number].rows for number in numbers])
        by_age = np.repeat(counts[:, rows], curve.bands.oldest - curve.bands.youngest + 1, axis=2)
        values = np.full((2, len(rows), len(curve.bands.ages)), np.nan)
        values[:, :, curve.bands.members.any(axis=0)] = by_age
        if (curve.bands.oldest > curve.bands.youngest).any():
            bands, runs = curve.estimated, _runs(group[rows[:, 0]], year[rows[:, 0]])
            deaths, exposure = counts[:, rows[:, -len(bands.youngest) :]]
            with one_blas_thread():
                found = method(bands, deaths, exposure, runs, is_open=curve.is_open)
            values[:, :, -len(bands.ages) :] = found
        spread.update(zip(numbers, values.swapaxes(0, 1), strict=True))
    return [spread[number] for number in range(len(curves))]


def _dies_only_at_an_end(curve: BandedCurve, deaths: FloatArray) -> bool:
    with_deaths = np.flatnonzero(deaths[curve.rows] > 0)
    is_wide = curve.bands.oldest > curve.bands.youngest
    return with_deaths.tolist() in ([0], [len(curve.rows) - 1]) and bool(is_wide[with_deaths[0]])


def _runs(group: IntArray, year: FloatArray) -> list[IntArray]:
    """The curves of each group in consecutive years."""
    order = np.lexsort((year, group))
    breaks = np.flatnonzero((np.diff(group[order]) != 0) | (np.diff(year[order]) != 1)) + 1
    return [order[a:b] for a, b in pairwise([0, *breaks.tolist(), len(order)]) if b - a > 1]


def _can_be_repeated(table: Table, name: str, curve: IntArray) -> bool:
    """A label holds for each age of its band. A number does only if all the bands share it."""
    pairs = len(np.unique(curve * (table.codes(name).max() + 1) + table.codes(name)))
    return pairs == len(np.unique(curve)) or not table.is_numeric(name)


def _as_it_is(cell: Cell) -> Cell:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell
