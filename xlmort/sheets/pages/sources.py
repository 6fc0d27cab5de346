"""What a page must know of the range that it works on.

A `reference` is a defined name, or an address with its sheet such as `'My data'!$A:$E`. The other
fields set only first values, choices and room: formulas look at the live range for all else.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlmort import limits
from xlmort.arrays import IntArray
from xlmort.blocks import fit as fit_block
from xlmort.blocks.block import read_block
from xlmort.cells.argument import Argument
from xlmort.cells.door import call
from xlmort.library.options.reading import RateReading
from xlmort.tables import outline
from xlmort.tables.experience import Span
from xlmort.tables.rates import regular_step
from xlmort.tables.reading.axes import is_open_age, read_ages, read_years
from xlmort.tables.reading.column_choice import only_rates, value_columns
from xlmort.tables.reading.experience import COLUMNS, class_columns, with_known_ages
from xlmort.tables.reading.listed import find_listing
from xlmort.tables.reading.selection import read_table
from xlmort.tables.reading.steps import table_below
from xlmort.tables.source import Source
from xlmort.tables.spelling import TOTALS, class_key, loose_name, usual_name
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, to_published_number

ALL = "(all)"
Cells = Sequence[Sequence[Cell]]
_USUAL_AGES, _USUAL_YEARS, _FEWEST_AGES, _MOST_CHOICES = (55, 89), 50, 10, 30


@dataclass(frozen=True)
class Filter:
    """A column by which rows can be chosen. The first of the `choices` is made at the start."""

    column: str
    choices: tuple[str, ...]

    @property
    def label(self) -> str:
        return self.column[:1].upper() + self.column[1:]


@dataclass(frozen=True)
class FitSource:
    """A block that MORT_PROJECT takes. Only a `fit` block has indices to choose processes for."""

    reference: str
    ages: Span
    years: Span
    kind: str = fit_block.KIND

    @classmethod
    def read(cls, reference: str, cells: Cells) -> "FitSource":
        kind = read_block(Argument("selection", cells)).kind
        fitted = RatesSource.read(reference, call("MORT_FITTED", cells))  # type: ignore[arg-type]
        assert fitted.years is not None
        return cls(reference, fitted.ages, fitted.years, kind)


@dataclass(frozen=True)
class ExperienceSource:
    """Deaths and exposures. A page starts by using the `chosen_ages` and `chosen_years`."""

    reference: str
    ages: Span
    years: Span
    chosen_ages: Span
    chosen_years: Span
    filters: tuple[Filter, ...] = ()
    years_apart: int = 1

    @classmethod
    def read(cls, reference: str, cells: Cells, called: str = "selection") -> "ExperienceSource":
        """Messages about the cells say that they are in `called`."""
        table = with_known_ages(read_table(Argument(called, cells), COLUMNS))
        age, year = read_ages(table), read_years(table, periods=True)
        codes, is_open = table.distinct("age", is_open_age)
        below_open = age < age[np.array(is_open)[codes]].min(initial=limits.OLDEST_AGE + 1)
        exposure = table.numbers("exposure", allow_missing=True, conversion=to_published_number)
        usable = age[below_open & ~np.isnan(exposure)]
        ages = (int(age.min()), int(usable.max() if usable.size else age.max()))
        limits.YEARS.check(int(np.ptp(year)) + 1)
        return cls.spanning(reference, ages, np.unique(year), class_filters(table))

    @classmethod
    def spanning(
        cls, reference: str, ages: Span, years: IntArray, filters: tuple[Filter, ...]
    ) -> "ExperienceSource":
        """`years` are those that have data, in order."""
        usual = (max(ages[0], _USUAL_AGES[0]), min(ages[1], _USUAL_AGES[1]))
        first, last, step = int(years[0]), int(years[-1]), regular_step(years) or 1
        return cls(
            reference,
            ages,
            (first, last),
            usual if usual[1] - usual[0] + 1 >= _FEWEST_AGES else ages,
            (max(first, last - (_USUAL_YEARS - 1) // step * step), last),
            filters,
            step,
        )

    def fitted(self, reference: str) -> FitSource:
        """The block of a Fit page that was made from this source."""
        return FitSource(reference, self.chosen_ages, self.chosen_years)


@dataclass(frozen=True)
class RatesSource:
    """A table of rates. It has no `years` if it is by age alone.

    It is `tidy` if laid out as our functions return it, and `closed` if it runs to the end of life.
    """

    reference: str
    ages: Span
    years: Span | None
    closed: bool = True
    tidy: bool = True

    @classmethod
    def read(cls, reference: str, cells: Cells) -> "RatesSource":
        rates = RateReading().rates(Argument("selection", cells))
        years = None if rates.years is None else rates.years.tolist()
        tidy = [row[0] for row in cells[1:]] == rates.ages.tolist()
        return cls(
            reference,
            (rates.first_age, rates.last_age),
            (years[0], years[-1]) if years else None,
            closed=rates.is_closed,
            tidy=tidy and (years is None or list(cells[0][1:]) == years),
        )

    @property
    def table(self) -> str:
        """A formula for the rates, with ages in its first column and years in its first row."""
        return self.reference if self.tidy else f"MORT_LOAD({self.reference}, 1)"


def class_filters(table: Table) -> tuple[Filter, ...]:
    """A filter for each column of classes, but for the codes beside a column of labels."""
    names = class_columns(table)
    codes = {f"{name} code".casefold() for name in names}
    labels = [name for name in names if name.casefold() not in codes]
    return tuple(each for name in labels if (each := column_filter(table, name)))


def rate_filters(rates: Source) -> tuple[Filter, ...]:
    """The choices that make one table of rates out of several. Rates are never added together."""
    header, filters = find_listing(rates, ("q", "m", "lx")), []
    labels = [] if header is None else [str(cell or "").strip() for cell in rates.rows[header]]
    if header is not None and only_rates(rates, header, labels) is None:
        names = [str(rates.rows[header][column]) for column in value_columns(rates, header)]
        filters.append(Filter("column", tuple(names)))
    if (header := outline.header_naming(rates.rows, ["age"], loose_name)) is not None:
        table = table_below(rates, header)
        meanings = list(map(usual_name, table.names))
        for name in filter(outline.is_words, table.names):
            is_key = loose_name(name) in ("age", "year") or meanings.count(usual_name(name)) > 1
            if not is_key and (each := column_filter(table, name)):
                filters.append(Filter(name, tuple(c for c in each.choices if c != ALL)))
    return tuple(filters)


def column_filter(table: Table, column: str) -> Filter | None:
    """Columns of a few labels can be filtered. A total is never added to its parts."""
    name = usual_name(column)
    if name in COLUMNS or (name != "sex" and table.is_numeric(column)):
        return None
    classes = [label for label in table.factor(column).classes if label]
    totals = [label for label in classes if label.casefold() in TOTALS]
    if len(classes) < 2 or (len(classes) > _MOST_CHOICES and not totals):
        return None
    if name == "sex":
        classes.sort(key=lambda label: (class_key(column, label) != "M", label in totals))
        return Filter(column, (*classes, *([] if totals else [ALL])))
    return Filter(column, (*(totals or [ALL]), *(each for each in classes if each not in totals)))
