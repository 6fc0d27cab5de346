"""The two panels on a sheet's first screen, and the entries that are stacked in them.

Every row is of one height, since the panels and the tables share their rows. So a long text takes
more rows, never a taller one.
"""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field

from xlmort.cells.addresses import Area
from xlmort.sheets.layout import Chart, Formula
from xlmort.tables.values import Cell

SCREEN_PIXELS, SCREEN_ROWS = 1320, 30
"""The cells in sight on a screen 1,366 pixels wide, beside the row numbers and the scroll bar."""
LABEL, VALUE, HELP = range(3)
"""The columns of a panel."""
CHART_ROWS, _TALLEST_CHART = 16, 23
_CHARACTERS_PER_WIDTH = {"note": 1.3, "paragraph": 1.15, "long input": 0.9}


def pixels(width: float) -> int:
    """Of a column whose width is in characters."""
    return round(7 * width) + 5


def lines_of(text: str, width: float, style: str = "text") -> int:
    characters = int(width * _CHARACTERS_PER_WIDTH.get(style, 1.08))
    return sum(max(1, len(textwrap.wrap(line, characters))) for line in text.split("\n"))


@dataclass(frozen=True)
class Piece:
    """A cell of an entry, merged from the panel's column `first` to `last`.

    It takes the rows that its text needs, or else `lines`. `link` is a place on this sheet, or the
    name of another sheet.
    """

    first: int
    last: int
    content: Cell | Formula
    style: str
    number_format: str = "General"
    name: str = ""
    lines: int = 0
    choices: Sequence[str] = ()
    link: Area | str = ""


Entry = Sequence[Piece]
"""Pieces that stand side by side."""


@dataclass
class Section:
    heading: str
    entries: list[Entry] = field(default_factory=list)


@dataclass
class Panel:
    """`row` is the first that is free. `placed` and `charts` are what it has been given."""

    column: int
    widths: tuple[float, float, float]
    row: int
    placed: list[tuple[Area, Piece]] = field(default_factory=list)
    charts: list[tuple[Area, Chart]] = field(default_factory=list)

    @property
    def pixels(self) -> int:
        return sum(map(pixels, self.widths))

    def rows_of(self, section: Section) -> int:
        """With its heading, and the gap below it."""
        return bool(section.heading) + sum(map(self._height, section.entries)) + 1

    def add(self, section: Section) -> None:
        heading = [[Piece(LABEL, HELP, section.heading, "heading")]] * bool(section.heading)
        for entry in [*heading, *section.entries]:
            for piece in entry:
                last = self.row + self._lines(piece) - 1
                area = Area(self.row, self.column + piece.first, last, self.column + piece.last)
                self.placed.append((area, piece))
            self.row += self._height(entry)
        self.row += 1

    def add_leaving(self, rows: int, sections: Sequence[Section]) -> list[Section]:
        """Add what leaves that many `rows` of the first screen free, and return the rest.

        Only the first section is ever split.
        """
        for number, section in enumerate(sections):
            room = SCREEN_ROWS + 1 - rows - self.row
            if self.rows_of(section) <= room:
                self.add(section)
                continue
            if number:
                return list(sections[number:])
            start = Section(section.heading, list(section.entries))
            while len(start.entries) > 1 and self.rows_of(start) > room:
                start.entries.pop()
            self.add(start)
            rest = section.entries[len(start.entries) :]
            return [Section(f"{section.heading}, continued", rest)] * bool(rest) + [*sections[1:]]
        return []

    def add_chart(self, chart: Chart, *, fills_screen: bool = False) -> None:
        rows = min(_TALLEST_CHART, SCREEN_ROWS + 1 - self.row) if fills_screen else CHART_ROWS
        rows = max(rows, CHART_ROWS)
        area = Area(self.row, self.column, self.row + rows - 1, self.column + HELP)
        self.charts.append((area, chart))
        self.row += rows + 1

    def _height(self, entry: Entry) -> int:
        return max(map(self._lines, entry))

    def _lines(self, piece: Piece) -> int:
        if piece.lines or not isinstance(piece.content, str):
            return piece.lines or 1
        return lines_of(piece.content, sum(self.widths[piece.first : piece.last + 1]), piece.style)
