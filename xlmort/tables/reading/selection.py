"""The filters of one call, shared out among the tables that it takes."""

from collections.abc import Collection, Mapping, Sequence

from xlmort.errors import XlmortError, option_error, suggest
from xlmort.tables.filters import unknown_filter
from xlmort.tables.outline import header_naming
from xlmort.tables.reading import steps
from xlmort.tables.reading.birth_years import refuse_birth_years, years_named
from xlmort.tables.reading.life_tables import refuse_life_table
from xlmort.tables.reading.listed import Choice
from xlmort.tables.reading.rate_layouts import holds_rates
from xlmort.tables.source import Source
from xlmort.tables.spelling import loose_name, usual_name
from xlmort.tables.table import Table
from xlmort.tables.values import show
from xlmort.wording import function, phrase


def read_table(source: Source, required: Sequence[str] = ()) -> Table:
    """The table with the `required` columns. Rates never pass for deaths and exposures."""
    try:
        table = steps.read_table(source, required)
    except XlmortError:
        if "deaths" in required and holds_rates(source):
            raise source.error(
                "these are rates alone, and this needs the deaths and exposures behind them.",
                function("fit")
                + " takes rates; for this, give columns headed deaths and exposure.",
            ) from None
        if "year" in required and "deaths" in required:
            _refuse_generations(source, header_naming(source.rows, ("age", "deaths"), loose_name))
        raise
    if {"deaths", "exposure"} <= set(map(usual_name, required)):
        refuse_life_table(table)
        if table.has("year"):
            _refuse_generations(source, table.header_position)
    return table


def _refuse_generations(source: Source, header: int | None) -> None:
    """Experience needs calendar years. Those beside years of birth are so, whatever the title."""
    if header is not None:
        labels = (cell for cell in source.rows[header] if isinstance(cell, str))
        years = [x for x in labels if loose_name(x) == "year" or years_named(x)]
        if len(years) == 1:
            cure = "Add the age to each, and head the result calendar year."
            refuse_birth_years(source, header, years[0], cure)


class Filters:
    """What is `wanted` of each column. A filter applies to every table that has its column.

    `option_keys` are suggested in place of a filter that names no column.
    """

    def __init__(
        self,
        wanted: Mapping[str, str],
        sources: Sequence[Source] = (),
        option_keys: Sequence[str] = (),
    ) -> None:
        self.wanted, self._sources, self._option_keys = wanted, sources, option_keys
        self._used: set[str] = set()
        self._claimed: set[str] = set()
        self.column_is_taken = False
        """Whether `column=` has chosen a curve of interest, so that the rates need not have it."""

    def table(self, source: Source, required: Sequence[str] = ()) -> Table:
        """The rows of a source that pass."""
        return self.apply(read_table(source, required))

    def apply(self, table: Table) -> Table:
        own = self.choice(table.argument).filters
        here = {name: x for name, x in self.wanted.items() if name in own or table.has(name)}
        return table.where(here, self._option_keys)

    def claim(self, table: Table, known: Collection[str]) -> None:
        """For a table that applies the `known` filters itself. Others must be for another table."""
        for name in self.choice(table.argument).filters:
            if name not in known:
                raise unknown_filter(name, table.argument.name, table.names, self._option_keys)
        self._claimed.update(known)
        self._used.update(known)

    def choice(self, source: Source, column: str = "") -> Choice:
        """What chooses one of several tables of rates in a source."""
        is_elsewhere = column and (self.column_is_taken or self._is_in_another(source, column))
        if is_elsewhere and not _has_column(source, column):
            column = ""
        shared = {name: x for name, x in self.wanted.items() if self._is_in_another(source, name)}
        own = {name: wanted for name, wanted in self.wanted.items() if name not in shared}
        self._used |= {*own, *(name for name in shared if _has_column(source, name))}
        return Choice(column, own, shared, self._option_keys if own else ())

    def not_in(self, source: Source) -> list[str]:
        """The filters that name no column of a source."""
        return [name for name in self.wanted if not _has_column(source, name)]

    def refuse_unused(self) -> None:
        for name in self.wanted:
            if name not in self._used:
                what = f"{show(name)} " + phrase("is not an option.", "has no table to filter.")
                raise option_error("", what, suggest(name, self._option_keys))

    def _is_in_another(self, source: Source, name: str) -> bool:
        others = (other for other in self._sources if other is not source)
        return name in self._claimed or any(_has_column(other, name) for other in others)


def _has_column(source: Source, name: str) -> bool:
    return source.shape[0] > 1 and header_naming(source.rows, [name], loose_name) is not None
