"""A block's items by name, and the block as a Python object."""

import math
from collections.abc import Iterator
from typing import Any

from xlmort.blocks import forecast
from xlmort.blocks.block import Block, read_block
from xlmort.errors import XlmortError, suggest
from xlmort.tables.report import Report
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key
from xlmort.tables.values import Cell, CellError, Rows, show

Item = Cell | Report | tuple[str, ...]
"""A value, a table, or the notes."""

_ITEMS_SHOWN = 3
_IMPROVEMENT = "improvement"


def item_names(block: Block) -> list[str]:
    derived = [_IMPROVEMENT] * (block.kind == forecast.KIND)
    return [*block.fields, *block.tables, *derived, "notes"]


def item_of(block: Block, item: str) -> Item:
    names = item_names(block)
    name = next((each for each in names if header_key(each) == header_key(item)), None)
    if name is None:
        what = f"this {block.kind} block has no {show(item)}."
        raise XlmortError(what, suggest(item, names), where="item")
    if name in block.tables:
        return Report.from_rows(block.tables[name])
    if name == _IMPROVEMENT:  # too large to store, so made only when it is wanted
        return forecast.improvement_table(forecast.forecast_from_block(block))
    return tuple(block.notes) if name == "notes" else block.fields[name]


def in_pandas(item: Item) -> Any:
    if isinstance(item, Report):
        return item.to_frame()
    return math.nan if isinstance(item, CellError) else item


class FittedModel:
    """A fitted model of any kind. `model["deviance"]` is a value, and a table is a DataFrame.

    Iterating gives the names of the items. `FittedModel(cells)` takes a block from a workbook.

    >>> model = xlmort.glm(xlmort.simulated("lives"), "deaths ~ age + sex")
    >>> model["family"], list(model["coefficients"].columns[:2])
    ('quasipoisson', ['term', 'estimate'])
    """

    def __init__(self, cells: Rows) -> None:
        self._cells = [["" if cell is None else cell for cell in row] for row in cells]
        self.block = read_block(Source("cells", self._cells))

    @property
    def kind(self) -> str:
        return self.block.kind

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self.block.notes)

    def to_cells(self) -> Rows:
        """The block, as a formula gives and takes it."""
        width = max(map(len, self._cells))
        return [[*row, *[""] * (width - len(row))] for row in self._cells]

    def __iter__(self) -> Iterator[str]:
        return iter(item_names(self.block))

    def __getitem__(self, item: str) -> Any:
        return in_pandas(item_of(self.block, item))

    def __repr__(self) -> str:
        fields = list(self.block.fields.items())[:_ITEMS_SHOWN]
        shown = ", ".join(f"{name}={value!r:.60}" for name, value in fields)
        return f"<FittedModel {self.kind}: {shown}; {len(self.notes)} note(s)>"
