"""Builds a sheet in the house style.

    A        B       C                 E               G ...
    Title
    What the page does
                                                       Caption      Caption
    Inputs                                             header       header     (frozen above here)
    label    input   what it means     +-- chart --+   spill ...    spill ...
    Results                            |           |
    label    result  what it means     +-----------+
    +--------- chart ------------+     +-- chart --+

The panel on the left grows downwards. Charts stand beside it and at its foot. Tables stand side by
side in the order of their adding, and nothing is ever put beneath one, so each has room to grow.
"""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace

from xlmort import limits
from xlmort.excel.cells import Cell
from xlmort.sheets.charts import Placed
from xlmort.sheets.layout import (
    DEFAULT_HEIGHT,
    LAST_ROW,
    Area,
    Chart,
    DropDown,
    Format,
    Formula,
    HeatMap,
    PrintSetup,
    Sheet,
    Values,
    quoted,
)

_LABEL, _VALUE, _HELP, _CHARTS = 1, 2, 3, 5
_PANEL_WIDTHS = {_LABEL: 28.0, _VALUE: 17.0, _HELP: 43.0}
_PANEL_WIDTH = sum(_PANEL_WIDTHS.values())
_GAP_WIDTH, _PIXELS_PER_CHARACTER, _PIXELS_PER_POINT = 2.0, 7, 4 / 3
_CAPTION_ROW, _HEADER_ROW = 3, 4
_WIDEST_ON_ONE_PAGE = 230


class Live(str):
    """A header that is a formula. Any other header is text, whatever it begins with."""


class Page:
    """Without a `panel` the page has only its title, explanation and tables, from column A.

    With `charts_beside`, a column between the panel and the tables is kept for charts.
    """

    def __init__(
        self,
        name: str,
        title: str,
        explanation: str,
        *,
        panel: bool = True,
        charts_beside: bool = False,
    ) -> None:
        self.name, self._explanation = name, explanation
        self._values = [Values(1, 1, [[title], [explanation]])]
        self._formats = [Format(Area.cell(1, 1), "title"), Format(Area.cell(2, 1), "text")]
        self._formulas: list[Formula] = []
        self._names: dict[str, str] = {}
        self._drop_downs: list[DropDown] = []
        self._heat_maps: list[HeatMap] = []
        self._charts: list[Chart] = []
        self._merged: list[Area] = []
        self._widths = {**_PANEL_WIDTHS, _HELP + 1: _GAP_WIDTH} if panel else {}
        self._chart_columns = [_LABEL]
        if charts_beside:
            self._widths |= {_CHARTS: _PANEL_WIDTH, _CHARTS + 1: _GAP_WIDTH}
            self._chart_columns.insert(0, _CHARTS)
        self._heights = {1: 26.0, _CAPTION_ROW: 18.0, _HEADER_ROW: 18.0}
        self._row = _HEADER_ROW
        self._frozen = (0, 0)

    def heading(self, text: str) -> None:
        self._row += self._row > _HEADER_ROW
        self._put(self._row, _LABEL, text, "heading")
        self._formats.append(Format(Area(self._row, _VALUE, self._row, _HELP), "heading"))
        self._row += 1

    def text(self, paragraph: str, *, label: str = "") -> None:
        first = _VALUE if label else _LABEL
        if label:
            self._put(self._row, _LABEL, label, "text")
        self._put(self._row, first, paragraph, "text")
        self._merged.append(Area(self._row, first, self._row, _HELP))
        width = _PANEL_WIDTH - _PANEL_WIDTHS[_LABEL] * bool(label)
        self._make_room(self._row, _lines(paragraph, width * 1.05))
        self._row += 1

    def input(
        self,
        label: str,
        name: str,
        value: Cell,
        meaning: str = "",
        *,
        choices: Sequence[str] = (),
        number_format: str = "General",
    ) -> str:
        """A cell for the user to change. Text is formatted as text, so `1-4` is never a date."""
        shown_as = "@" if isinstance(value, str) else number_format
        self._put(self._row, _VALUE, None if value == "" else value, "input", shown_as)
        listed = ",".join(choices)
        fits = len(listed) <= 255 and listed.count(",") == len(choices) - 1 and '"' not in listed
        if fits and not listed.startswith(("=", "+", "-", "@")):
            self._drop_downs.append(DropDown(Area.cell(self._row, _VALUE), tuple(choices)))
        return self._line(label, name, meaning)

    def result(
        self,
        label: str,
        name: str,
        formula: str,
        meaning: str = "",
        *,
        number_format: str = "General",
    ) -> str:
        """A formula that gives one value."""
        self._formulas.append(Formula(self._row, _VALUE, formula))
        self._formats.append(Format(Area.cell(self._row, _VALUE), "result", number_format))
        return self._line(label, name, meaning)

    def cell(self, name: str) -> Area:
        """Where an input or a result is, so that a chart can name a series after it."""
        return Area.cell(int(self._names[name].rpartition("$")[2]), _VALUE)

    def remark(self, formula: str, lines: int = 2) -> None:
        """A formula that gives one piece of text, wrapped across the panel."""
        area = Area(self._row, _LABEL, self._row + lines - 1, _HELP)
        self._formulas.append(Formula(self._row, _LABEL, formula))
        self._formats.append(Format(area, "text"))
        self._merged.append(area)
        self._row += lines

    def notes(self, label: str, block: Placed | str, lines: int = 4) -> None:
        """A block's notes, wrapped so that they can be read in full."""
        joined = f'TEXTJOIN(" ", TRUE, MORT_GET({block}, "notes"))'
        self.remark(f'=SUBSTITUTE({joined}, "notes", {quoted(f"{label}:")}, 1)', lines)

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
        self._name(name, str(replace(placed.room, last_row=_HEADER_ROW)))
        for number, (header, column_name, formula, _) in enumerate(columns, 1):
            body = placed.column(number)
            if isinstance(header, Live):
                self._formulas.append(Formula(_HEADER_ROW, body.column, str(header)))
            elif header:
                self._values.append(Values(_HEADER_ROW, body.column, [[header]]))
            room = body if header else replace(body, row=_HEADER_ROW)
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
    ) -> Placed:
        """Ages down and up to `columns` years across. Add it last, as it is wide.

        `heat_map` is two colours, low and high, or three with zero in the middle.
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
            self._heat_maps.append(HeatMap(replace(body, last_row=placed.room.last_row), colours))
        self._frozen = (_HEADER_ROW, self._frozen[1] or int(left == 1))
        self._spill(placed, formula)
        return placed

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

    def chart(self, chart: Chart) -> None:
        """Add a chart from `xlmort.sheets.charts`, of tables on this page, at the highest place."""
        self._charts.append(chart)

    def sheet(self) -> Sheet:
        heights, widths = dict(self._heights), dict(self._widths)
        across, width = 0, 0.0
        while width < _PANEL_WIDTH:
            across += 1
            width += widths.setdefault(across, 9)
        heights[2] = DEFAULT_HEIGHT * _lines(self._explanation, width * 1.05) + 4
        free_rows = {
            each: self._row + 1 if each == _LABEL else _HEADER_ROW + 1
            for each in self._chart_columns
        }
        charts = []
        for chart in self._charts:
            column = min(free_rows, key=free_rows.__getitem__)
            pixels = int(_PANEL_WIDTH * _PIXELS_PER_CHARACTER)
            charts.append(replace(chart, row=free_rows[column], column=column, width=pixels))
            free_rows[column] += math.ceil(chart.height / _PIXELS_PER_POINT / DEFAULT_HEIGHT) + 1
        # Tables too wide for one page are left to be printed by selection.
        panel = Area(1, 1, max(free_rows.values()), max(_HELP, *free_rows))
        fits = sum(widths.values()) <= _WIDEST_ON_ONE_PAGE
        printed = PrintSetup(pages_wide=int(fits), repeat_row=self._frozen[0] or None)
        if not fits and self._row > _HEADER_ROW:
            printed = PrintSetup(landscape=False, area=panel)
        return Sheet(
            self.name,
            tuple(self._values),
            tuple(self._formulas),
            tuple(self._formats),
            dict(self._names),
            tuple(self._drop_downs),
            tuple(self._heat_maps),
            tuple(charts),
            (Area(2, 1, 2, across), *self._merged) if across > 1 else tuple(self._merged),
            widths,
            heights,
            self._frozen,
            print_setup=printed,
        )

    def _line(self, label: str, name: str, meaning: str) -> str:
        self._put(self._row, _LABEL, label, "text")
        self._put(self._row, _HELP, meaning or None, "note")
        self._make_room(self._row, _lines(label, _PANEL_WIDTHS[_LABEL] * 1.05))
        self._make_room(self._row, _lines(meaning, _PANEL_WIDTHS[_HELP] * 1.2))
        self._name(name, str(Area.cell(self._row, _VALUE)))
        self._row += 1
        return name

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
        self._frozen = (_HEADER_ROW, self._frozen[1])
        left = len(self._widths) + 1
        gap = max(_GAP_WIDTH, 1.15 * len(caption) - sum(widths))
        self._widths |= dict(enumerate([*widths, gap], left))
        self._put(_CAPTION_ROW, left, caption, "caption")
        return Placed(name, Area(_HEADER_ROW, left, _HEADER_ROW + rows, left + len(widths) - 1))

    def _spill(self, placed: Placed, formula: str) -> None:
        self._formulas.append(Formula(placed.room.row, placed.room.column, formula))
        self._name(placed.name, f"{Area.cell(placed.room.row, placed.room.column)}#")

    def _name(self, name: str, reference: str) -> None:
        if name.lower() in map(str.lower, self._names):
            raise ValueError(f"The page {self.name} defines {name} twice.")
        self._names[name] = reference

    def _put(
        self, row: int, column: int, value: Cell, style: str, shown_as: str = "General"
    ) -> None:
        self._values.append(Values(row, column, [[value]]))
        self._formats.append(Format(Area.cell(row, column), style, shown_as))

    def _make_room(self, row: int, lines: int) -> None:
        if lines > 1:
            self._heights[row] = max(self._heights.get(row, 0), DEFAULT_HEIGHT * lines + 2)
        else:
            self._heights.setdefault(row, DEFAULT_HEIGHT)


def _lines(text: str, width: float) -> int:
    return sum(max(1, len(textwrap.wrap(line, int(width)))) for line in text.split("\n"))
