"""A sheet and a workbook as plain data, which one writer puts in a file and another in live Excel.

Rows and columns count from 1. Formulas are as typed in English Excel, with `B2#` for a spill. A
sheet never mentions its own name, so a writer may rename it, and any number of copies can share a
workbook: the live writer scopes a sheet's names to that sheet, and so does the file writer for any
name that more than one sheet defines.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from xlmort.cells.addresses import Area, on_sheet
from xlmort.tables.values import Cell

FONT, FONT_SIZE = "Calibri", 11
DEFAULT_WIDTH, DEFAULT_HEIGHT = 8.43, 15.0
"""Column widths are in characters, and row heights in points."""

NAVY, GREY, GRIDLINE = "#1F3864", "#595959", "#E3E3E3"
_PALE = "#E8F0FA"
WARNING, OK = "Warning", "OK"
PALETTE = ("#1F5FA8", "#D9661F", "#2E8B57", "#8E44AD", "#B8960C", "#C0392B", "#17A2B8", "#595959")


@dataclass(frozen=True)
class Values:
    """Constants, written as one block. Text stays text, whatever it begins with or looks like."""

    row: int
    column: int
    rows: Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class Formula:
    """A formula, with its `=`. Any may spill: writers enter it as `Range.Formula2` does."""

    row: int
    column: int
    text: str


@dataclass(frozen=True)
class Style:
    """Colours are `#RRGGBB`. A `box` border surrounds each cell. Cells are centred vertically,
    unless their text starts at the `top`. `upright` text reads upwards."""

    bold: bool = False
    size: int = FONT_SIZE
    colour: str = "#000000"
    fill: str | None = None
    border: Literal["bottom", "box"] | None = None
    align: Literal["left", "center", "right"] | None = None
    wrap: bool = False
    indent: int = 0
    top: bool = False
    upright: bool = False


STYLES: Mapping[str, Style] = {
    "plain": Style(),
    "title": Style(bold=True, size=16, colour=NAVY),
    "text": Style(wrap=True, align="left"),
    "paragraph": Style(wrap=True, align="left", top=True),
    "line": Style(align="left"),
    "answer": Style(bold=True, size=12, colour=NAVY, fill=_PALE, align="left"),
    "long answer": Style(bold=True, size=12, colour=NAVY, fill=_PALE, wrap=True, align="left"),
    "link": Style(colour="#0563C1", align="left", top=True),
    "status": Style(bold=True, align="center"),
    "map age": Style(size=8, colour=NAVY, align="right"),
    "map year": Style(size=8, colour=NAVY, align="center", upright=True),
    "note": Style(size=10, colour=GREY, wrap=True, align="left", indent=1),
    "heading": Style(bold=True, size=12, colour=NAVY, border="bottom"),
    "caption": Style(bold=True, size=12, colour=NAVY),
    "input": Style(colour="#0000FF", fill="#FFF8DC", border="box", align="right"),
    "choice": Style(colour="#0000FF", fill="#FFF8DC", border="box", align="left", indent=1),
    "long input": Style(colour="#0000FF", fill="#FFF8DC", border="box", align="left", wrap=True),
    "verdict": Style(bold=True, size=18, border="box", align="center"),
    "result": Style(bold=True, align="right"),
    "header": Style(bold=True, colour="#FFFFFF", fill=NAVY, align="right"),
    "left header": Style(bold=True, colour="#FFFFFF", fill=NAVY, align="left", indent=1),
    "axis": Style(bold=True, colour=NAVY, align="right"),
    "left": Style(align="left", indent=1),
    "right": Style(align="right"),
}


@dataclass(frozen=True)
class Format:
    """One of `STYLES`, and a number format. Where they overlap the later format wins outright."""

    area: Area
    style: str = "plain"
    number_format: str = "General"


@dataclass(frozen=True)
class DropDown:
    """`choices` hold no commas, and at most 255 characters in all. Unless `strict`, others pass."""

    area: Area
    choices: Sequence[str]
    strict: bool = True


@dataclass(frozen=True)
class HeatMap:
    """A colour scale, low to high. Of three colours the middle one is at zero.

    The colours are at their fullest from -`reach` and `reach`, or else at the extremes of the area.
    """

    area: Area
    colours: tuple[str, str] | tuple[str, str, str] = ("#4A86C5", "#FFFFFF", "#D6604D")
    reach: float | None = None


@dataclass(frozen=True)
class Link:
    """A click on the text in `cell` goes to a place on this sheet, or to the sheet of that name."""

    cell: Area
    target: Area | str

    def place(self, renamed: Mapping[str, str]) -> str:
        """A place on this sheet is given without the sheet's name, which the user may change."""
        if isinstance(self.target, Area):
            return str(self.target).replace("$", "")
        return on_sheet(renamed.get(self.target, self.target), "A1")


@dataclass(frozen=True)
class Caution:
    """The cell called `name` shows `WARNING` or `OK`. `meaning` is what a warning would mean."""

    label: str
    name: str
    meaning: str


@dataclass(frozen=True)
class Headline:
    """A figure that sums a workbook up. `name` is the defined name of its cell."""

    label: str
    name: str
    number_format: str = "General"
    meaning: str = ""


@dataclass(frozen=True)
class Highlight:
    """Fills the cells that show `text`."""

    area: Area
    text: str
    fill: str


@dataclass(frozen=True)
class Series:
    """`name` is text, or the cell that holds it. `x` and `y` are on the chart's `source`.

    They cover all the room kept for a spill. Empty cells are not drawn, so the series follows the
    spill as it grows and shrinks, in every spreadsheet program and with no hidden names.
    """

    name: str | Area
    x: Area
    y: Area
    colour: str = PALETTE[0]
    mark: Literal["line", "dashes", "points"] = "line"
    in_legend: bool = True


@dataclass(frozen=True)
class Axis:
    title: str
    number_format: str = "General"
    log: bool = False
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Chart:
    """A native chart, with its top left corner in a cell and its size in pixels.

    `xy` is Excel's scatter chart, which serves for lines, points and fans. In `column` and `bar`
    charts `x` holds the categories; bars lie flat, with the first at the top. Its data is on its
    own sheet, unless `source` names another.
    """

    kind: Literal["xy", "column", "bar"]
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    row: int
    column: int
    width: int = 620
    height: int = 300
    source: str = ""

    @property
    def has_legend(self) -> bool:
        return sum(series.in_legend for series in self.series) > 1


@dataclass(frozen=True)
class PrintSetup:
    """A4, with the sheet's name and the page number in the footer. 0 pages means any number.

    `area` is all that is used unless given, and `repeat_row` is printed atop every page.
    """

    landscape: bool = True
    pages_wide: int = 1
    area: Area | None = None
    repeat_row: int | None = None


@dataclass(frozen=True)
class Sheet:
    """`names` refer to this sheet, as `$B$4`, `$A:$E` or `$E$9#`. `frozen` is rows and columns.

    The first of its `charts` is the main one.
    """

    name: str
    values: Sequence[Values] = ()
    formulas: Sequence[Formula] = ()
    formats: Sequence[Format] = ()
    names: Mapping[str, str] = field(default_factory=dict)
    drop_downs: Sequence[DropDown] = ()
    heat_maps: Sequence[HeatMap] = ()
    charts: Sequence[Chart] = ()
    merged: Sequence[Area] = ()
    widths: Mapping[int, float] = field(default_factory=dict)
    heights: Mapping[int, float] = field(default_factory=dict)
    frozen: tuple[int, int] = (0, 0)
    gridlines: bool = False
    print_setup: PrintSetup = PrintSetup()
    highlights: Sequence[Highlight] = ()
    links: Sequence[Link] = ()
    cautions: Sequence[Caution] = ()


@dataclass(frozen=True)
class Workbook:
    """`headlines` are the figures that sum it up.

    If a file must not hold its own results, it holds those of `cached_as`, which has formulas in
    the same cells, and Excel calculates it on opening.

    `notes` names the cells of text that must be read with the headlines. While there are
    `doubts` about how its data is to be read, it has no figures.
    """

    title: str
    sheets: Sequence[Sheet]
    headlines: Sequence[Headline] = ()
    cached_as: "Workbook | None" = None
    notes: Sequence[str] = ()
    doubts: Sequence[str] = ()


def quoted(text: str) -> str:
    """Text as a constant in a formula. Every label of the user's must go through this."""
    pieces = re.findall(r".{1,255}", text, re.DOTALL) or [""]  # Excel's longest text constant
    return "&".join('"' + piece.replace('"', '""') + '"' for piece in pieces)
