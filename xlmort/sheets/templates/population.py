"""The Data sheet of the templates that start from deaths and exposures."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlmort.cells.argument import Argument
from xlmort.errors import XlmortError, listing
from xlmort.experience.simulated_population import simulated_population
from xlmort.experience.ungrouping import ungroup_experience, ungroup_rates
from xlmort.models.rates_fit import unit_experience
from xlmort.sheets.data_sheet import data_sheet
from xlmort.sheets.layout import Sheet
from xlmort.sheets.pages.about import Headline
from xlmort.sheets.pages.filters import input_names
from xlmort.sheets.pages.forecast import forecast_pages
from xlmort.sheets.pages.given_data import (
    SINGLE_AGES,
    plain_fit_page,
    ungroup_page,
    ungroup_rates_page,
)
from xlmort.sheets.pages.phrases import A_YEAR
from xlmort.sheets.pages.project import process_options
from xlmort.sheets.pages.sources import Cells, ExperienceSource, Filter, rate_filters
from xlmort.tables.files import FileTable
from xlmort.tables.reading.axes import OPEN, look_banded, read_age_bands
from xlmort.tables.reading.experience import COLUMNS, with_known_ages
from xlmort.tables.reading.listed import Choice
from xlmort.tables.reading.rate_layouts import abridged_rates, holds_rates, rates_from
from xlmort.tables.reading.selection import read_table
from xlmort.tables.table import Table

_YOUNGEST_SIMULATED, _OLDEST_FITTED, _LONGEST_ORIGIN = 50, 90, 700
_UNGROUP = "See the bands of ages turned into the single ages that are fitted."
_SIMULATED = (
    "The data is simulated. It describes no real population, so price nothing on it. To use your "
    "own, replace the rows of the Data sheet, or give your files to the command xlmort new."
)


@dataclass(frozen=True)
class Population:
    """The rows on `sheet` are the data as given. `origin` says where they came from.

    `steps` are the pages, with what each is for, that turn them into `source`. `plain_fit` is the
    Fit page for data that can be fitted but not forecast: rates alone, or years in steps.
    """

    sheet: Sheet
    source: ExperienceSource
    origin: str
    steps: tuple[tuple[Sheet, str], ...] = ()
    plain_fit: Sheet | None = None
    filters: tuple[Filter, ...] = ()
    """Those that one of the `steps` applies."""

    @property
    def simulated(self) -> Sheet | None:
        return self.sheet if self.origin == _SIMULATED else None

    def first_pages(self) -> list[tuple[Sheet, str]]:
        """The page whose block is named Fit, and for a forecast its map of improvement."""
        choose = "Choose the model, and the rows, ages and years to fit it to."
        if self.plain_fit:
            return [(self.plain_fit, choose)]
        forecast, improvement = forecast_pages(self.source, projection=process_options("Fit"))
        judge = "See whether the projection follows from the past."
        return [(forecast, choose), (improvement, judge)]

    @property
    def pages(self) -> list[tuple[Sheet, str]]:
        """The last pages of the workbook."""
        what = (
            "The data as given" if self.steps or self.plain_fit else "Deaths and central exposures"
        )
        return [*self.steps, (self.sheet, f"{what}. Rows added below are used too.")]

    @property
    def headlines(self) -> list[Headline]:
        """What the workbook's Fit page is set to, and the trend that its Project page gives."""
        chosen = (*self.filters, *self.source.filters)
        filters = zip(chosen, input_names(chosen), strict=True)
        return [
            Headline("Model", "Model"),
            *(Headline(each.label, name) for each, name in filters),
            Headline("Ages fitted", "Ages"),
            Headline("Years fitted", "Years"),
            Headline("Past improvement", "PastImprovement", A_YEAR, "The yearly fall in q."),
            Headline(
                "Projected improvement",
                "ProjectedImprovement",
                A_YEAR,
                "If it is far from the past's, try another model.",
            ),
        ]


def population(tables: Sequence[FileTable], *, needs_deaths: bool = True) -> Population:
    """Bands of ages are ungrouped. A template that `needs_deaths` needs them for every year."""
    rows: Cells
    called = "data"
    if tables:
        table = _experience_among(tables)
        rows, called = table.rows, table.source
        origin = " ".join([f"The data is from {table.source}.", *table.notes])
        origin = textwrap.shorten(origin, _LONGEST_ORIGIN, placeholder=" ...")
    else:
        header, *body = simulated_population()
        rows = [header, *(row for row in body if float(row[1]) >= _YOUNGEST_SIMULATED)]
        origin = _SIMULATED
    given = Argument(called, rows)
    if not needs_deaths and holds_rates(given):
        return _of_rates(given, origin)
    sheet = data_sheet("Data", "Experience", rows, origin, {"exposure": "#,##0.00"})
    reference, steps = "Experience", []
    if _is_banded(checked := read_table(given, COLUMNS)):
        reference, rows = SINGLE_AGES, ungroup_experience(checked).table.to_rows()
        steps.append((ungroup_page("Experience", rows), _UNGROUP))
    source = ExperienceSource.read(reference, rows, called)
    if source.years_apart > 1 and needs_deaths:
        raise given.error(
            f"its years are {source.years_apart} apart, and this template needs single years.",
            "Use the starter template.",
        )
    plain_fit = plain_fit_page(source, has_deaths=True) if source.years_apart > 1 else None
    return Population(sheet, source, origin, tuple(steps), plain_fit)


def _is_banded(table: Table) -> bool:
    youngest, oldest = read_age_bands(with_known_ages(table))
    is_wide = (oldest > youngest) & (oldest < OPEN)
    # Bands among only the oldest leave enough single ages to fit.
    return bool(is_wide.any()) or look_banded(np.unique(youngest[youngest <= _OLDEST_FITTED]))


def _of_rates(given: Argument, origin: str) -> Population:
    filters = rate_filters(given)
    first = {each.column: each.choices[0] for each in filters}
    choice = Choice(first.pop("column", ""), first)
    published = abridged_rates(given, None, choice)
    with given.blamed():
        rates = ungroup_rates(published) if published.is_banded else rates_from(given, None, choice)
        unit = unit_experience(rates)
    ages, years = (int(unit.ages[0]), int(unit.ages[-1])), unit.years[unit.exposure.sum(axis=0) > 0]
    sheet = data_sheet("Data", "PastRates", given.rows, origin)
    if not published.is_banded:
        source = ExperienceSource.spanning("PastRates", ages, years, filters)
        return Population(sheet, source, origin, (), plain_fit_page(source, has_deaths=False))
    source = ExperienceSource.spanning(SINGLE_AGES, ages, years, ())
    steps = ((ungroup_rates_page("PastRates", filters), _UNGROUP),)
    plain_fit = plain_fit_page(source, has_deaths=False)
    return Population(sheet, source, origin, steps, plain_fit, filters)


def _experience_among(tables: Sequence[FileTable]) -> FileTable:
    found = [table for table in tables if table.kind == "experience"] or tables
    if len(found) > 1:
        raise XlmortError(
            "This template takes one table of year, age, deaths and exposure, but there are "
            f"{len(found)} to choose from: {listing(table.source for table in found)}. Give one "
            "table, or deaths with their exposures. "
            + " ".join(table.why_not_joined for table in found if table.why_not_joined)
        )
    return found[0]
