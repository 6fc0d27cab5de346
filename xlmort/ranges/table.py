"""A range as a table, filtered by a formula's options."""

from collections.abc import Sequence

from xlmort.cells.options import Options
from xlmort.errors import XlmortError
from xlmort.tables.columns import plain_numbers
from xlmort.tables.reading import steps
from xlmort.tables.reading.life_tables import refuse_life_table
from xlmort.tables.reading.rate_layouts import holds_rates
from xlmort.tables.source import Source
from xlmort.tables.spelling import usual_name
from xlmort.tables.table import Factor, Table

__all__ = ["Factor", "Table", "plain_numbers", "read_table"]


def read_table(
    argument: Source, required: Sequence[str] = (), options: Options | None = None
) -> Table:
    """With `options`, apply the filters among them, but for those meant for another argument."""
    try:
        table = steps.read_table(argument, required)
    except XlmortError:
        if "deaths" in required and holds_rates(argument):
            raise argument.error(
                "these are rates alone, and this needs the deaths and exposures behind them. "
                "MORT_FIT takes rates; for this, give columns headed deaths and exposure."
            ) from None
        raise
    if {"deaths", "exposure"} <= set(map(usual_name, required)):
        refuse_life_table(table)
    if options is None:
        return table
    own, shared = options.filters_for(argument)
    here = {name: wanted for name, wanted in shared.items() if table.has(name)}
    return table.where(options.in_order(own | here), options.keys)
