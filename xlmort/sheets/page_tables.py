"""The tables of a page, which stand side by side under one row of headers."""

import re
from collections.abc import Sequence
from dataclasses import replace

from xlmort import limits
from xlmort.cells.addresses import LAST_ROW, Area
from xlmort.sheets.charts import Placed
from xlmort.sheets.layout import Format, Formula, HeatMap, Highlight, Values
from xlmort.tables.values import Cell

CAPTION_ROW, HEADER_ROW = 3, 4
GAP_WIDTH = 2.0
CHARTED = "Charted"
"""Begins the caption of a table that only feeds a chart, and so gets no link."""
DIVIDER = "|"
_LONGEST_LINK = 44
_MAP_AGE_WIDTH, _MAP_CELL_WIDTH, _MAP_ROW_HEIGHT = 5.0, 1.43, 10.5


class Live(str):
    """A header that is a formula. Any other header is text, whatever it begins with."""


class Tables:
    """The part of a `Page` that is to the right of its panel and charts."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._values: list[Values] = []
        self._formats: list[Format] = []
        self._formulas: list[Formula] = []
        self._names: dict[str, str] = {}
        self._heat_maps: list[HeatMap] = []
        self._widths: dict[int, float] = {}
        self._heights: dict[int, float] = {}
        self._highlights: list[Highlight] = []
        self._listed: list[tuple[str, int, int]] = []
        self._frozen = (0, 0)

    def table(
        self,
        caption: str,
        name: str,
        formula: str,
        formats: Sequence[str],
        *,
        widths: Sequence[float] = (),
        rows: int = limits.YEARS.most,
    ) -> Placed:
        """A formula that spills a header and rows. `formats` has a number format for each column
        that it can have, `@` for labels. Charts show its first `rows` rows."""
        placed = self._columns(caption, name, formats, widths, rows)
        self._spill(placed, formula)
        return placed

    def columns(
        self,
        caption: str,
        name: str,
        columns: Sequence[tuple[str, str, str, str]],
        *,
        widths: Sequence[float] = (),
        rows: int = limits.YEARS.most,
    ) -> Placed:
        """A table with a formula for each column: its header, name, formula and number format.

        A formula whose header is empty spills its own. The table's name covers its header row.
        """
        headers = [header for header, *_ in columns]
        widths = widths or [12 if type(h) is Live else max(10, len(h) + 2) for h in headers]
        placed = self._columns(caption, name, [each[3] for each in columns], widths, rows)
        self._name(name, str(replace(placed.room, last_row=HEADER_ROW)))
        for number, (header, column_name, formula, _) in enumerate(columns, 1):
            body = placed.column(number)
            if isinstance(header, Live):
                self._formulas.append(Formula(HEADER_ROW, body.column, str(header)))
            elif header:
                self._values.append(Values(HEADER_ROW, body.column, [[header]]))
            room = body if header else replace(body, row=HEADER_ROW)
            self._spill(Placed(column_name, room), formula)
        return placed

    def input_table(
        self,
        caption: str,
        name: str,
        rows: Sequence[Sequence[Cell]],
        formats: Sequence[str],
        *,
        widths: Sequence[float] = (),
        spare_rows: int = 0,
    ) -> Placed:
        """A header and rows for the user to change. Its name includes the spare rows."""
        placed = self._columns(caption, name, formats, widths, len(rows) - 1 + spare_rows)
        self._values.append(Values(placed.room.row, placed.room.column, rows))
        for number, shown_as in enumerate(formats, 1):
            self._formats.append(Format(placed.column(number), "input", shown_as))
        self._formats.append(Format(replace(placed.room, last_row=HEADER_ROW), "header"))
        self._name(name, str(placed.room))
        return placed

    def grid(
        self,
        caption: str,
        name: str,
        formula: str,
        number_format: str,
        *,
        columns: int = limits.HORIZON.most + limits.FIT_YEARS.most,
        width: float = 9,
        heat_map: Sequence[str] = (),
        reach: float | None = None,
    ) -> Placed:
        """Ages down and up to `columns` years across. Add it last, as it is wide.

        `heat_map` is two colours, low and high, or three with zero in the middle. For `reach`,
        see `HeatMap`.
        """
        placed = self._place(caption, name, [width] * (columns + 1), limits.YEARS.most)
        top, left, right = placed.room.row, placed.room.column, placed.room.last_column
        body = Area(top + 1, left + 1, LAST_ROW, right)
        self._formats += [
            Format(body, "right", number_format),
            Format(Area(top + 1, left, LAST_ROW, left), "axis"),
            Format(Area(top, left, top, right), "axis"),
        ]
        if heat_map:
            low, *middle, high = heat_map
            colours = (low, middle[0], high) if middle else (low, high)
            coloured = replace(body, last_row=placed.room.last_row)
            self._heat_maps.append(HeatMap(coloured, colours, reach))
        self._frozen = (HEADER_ROW, self._frozen[1] or int(left == 1))
        self._spill(placed, formula)
        return placed

    def colour_map(self, caption: str, name: str, formula: str, columns: int, reach: float) -> None:
        """A grid as colours alone, in cells small enough to be seen whole. `DIVIDER` is black.

        Its rows are low, so give it a page with no panel.
        """
        widths = [_MAP_AGE_WIDTH, *[_MAP_CELL_WIDTH] * columns]
        placed = self._place(caption, name, widths, limits.OLDEST_AGE + 1)
        room = placed.room
        body = replace(room, row=room.row + 1, column=room.column + 1)
        self._formats += [
            Format(replace(body, last_row=LAST_ROW), "plain", ";;;"),
            Format(Area(body.row, room.column, LAST_ROW, room.column), "map age"),
            Format(Area(room.row, body.column, room.row, room.last_column), "map year", "0;;;"),
            Format(Area.cell(room.row, room.column), "map age", ";;;"),
        ]
        self._heat_maps.append(HeatMap(body, reach=reach))
        self._highlights.append(Highlight(room, DIVIDER, "#000000"))
        self._heights[HEADER_ROW] = 27.0
        self._heights |= dict.fromkeys(range(body.row, body.last_row + 1), _MAP_ROW_HEIGHT)
        self._spill(placed, formula)

    def block(self, caption: str, name: str, formula: str, *, columns: int = 10) -> Placed:
        """The result of MORT_FIT or the like. No block is more than 10 `columns` wide."""
        placed = self._place(caption, name, [17, 26, *[15] * (columns - 2)], limits.YEARS.most)
        top, left = placed.room.row, placed.room.column
        self._formats += [
            Format(Area(top, left, LAST_ROW, placed.room.last_column), "left"),
            Format(Area.cell(top, left), "left header"),
        ]
        self._spill(placed, formula)
        return placed

    def _columns(
        self, caption: str, name: str, formats: Sequence[str], widths: Sequence[float], rows: int
    ) -> Placed:
        usual = [18 if shown_as == "@" else 12 for shown_as in formats]
        placed = self._place(caption, name, [*widths, *usual[len(widths) :]], rows)
        top = placed.room.row
        for column, shown_as in enumerate(formats, placed.room.column):
            # A formula entered in a cell that is formatted as text would stay text.
            body = ("left", "General") if shown_as == "@" else ("right", shown_as)
            header = "left header" if shown_as == "@" else "header"
            self._formats.append(Format(Area(top + 1, column, LAST_ROW, column), *body))
            self._formats.append(Format(Area.cell(top, column), header))
        return placed

    def _place(self, caption: str, name: str, widths: Sequence[float], rows: int) -> Placed:
        self._frozen = (HEADER_ROW, self._frozen[1])
        left = len(self._widths) + 1
        gap = max(GAP_WIDTH, 1.15 * len(caption) - sum(widths))
        self._widths |= dict(enumerate([*widths, gap], left))
        self._put(CAPTION_ROW, left, caption, "caption")
        if not caption.startswith(CHARTED):
            self._listed.append((_shortened(caption), left, left + len(widths) - 1))
        return Placed(name, Area(HEADER_ROW, left, HEADER_ROW + rows, left + len(widths) - 1))

    def _spill(self, placed: Placed, formula: str) -> None:
        self._formulas.append(Formula(placed.room.row, placed.room.column, formula))
        self._name(placed.name, f"{Area.cell(placed.room.row, placed.room.column)}#")

    def _name(self, name: str, reference: str) -> None:
        if name.lower() in map(str.lower, self._names):
            raise ValueError(f"The page {self.name} defines {name} twice.")
        self._names[name] = reference

    def _constant(self, row: int, column: int, value: Cell) -> None:
        self._values.append(Values(row, column, [[value]]))

    def _put(self, row: int, column: int, value: Cell, style: str) -> None:
        self._constant(row, column, value)
        self._formats.append(Format(Area.cell(row, column), style))


def _shortened(caption: str) -> str:
    """Its first clause, or if that is too long for a link, its first phrase."""
    clause = re.split(r"[:.] ", caption)[0]
    return clause if len(clause) <= _LONGEST_LINK else clause.split(", ")[0]
