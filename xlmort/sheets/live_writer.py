"""Writes a layout as new sheets of a workbook that is open in Excel, through xlwings.

It never writes to a sheet that it did not add. The font is the workbook's own.
"""

import contextlib
import datetime
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import xlwings

from xlmort.cells.addresses import LAST_COLUMN, LAST_ROW, Address, Area, column_letters, on_sheet
from xlmort.errors import XlmortError
from xlmort.sheets.layout import STYLES, Format, Sheet, Values
from xlmort.sheets.live_charts import add_chart, add_heat_map, add_highlight, colour
from xlmort.tables.values import Cell, CellError

_CELLS_A_BLOCK = 50_000
_LONGEST_NAME, _LONGEST_TEXT = 31, 32_767
_NOT_IN_A_NAME = re.compile(r"[\[\]:*?/\\\x00-\x1f]")
_ALIGNMENTS = {"left": -4131, "center": -4108, "right": -4152, "top": -4160}
_BOTTOM_EDGE, _A4, _PORTRAIT, _LANDSCAPE = 9, 9, 1, 2
_FIRST_DATE = datetime.datetime(1900, 3, 1)
"""Before this, Excel's calendar is wrong or has no dates."""


class LiveWriter:
    """`addin_name` is the file whose VBA sets what depends on the regional settings.

    Names belong to their own sheet, unless `shares_names` and only one sheet defines them.
    Otherwise a sheet that uses another's name is given its own name for those cells.
    """

    def __init__(self, book: xlwings.Book, addin_name: str, *, shares_names: bool = False) -> None:
        self._book, self._addin_name, self._shares_names = book, addin_name, shares_names
        self._from_1904 = bool(book.api.Date1904)

    def write(self, sheets: Sequence[Sheet]) -> Iterator[str]:
        """Add the sheets at the end, a step at a time. Each step yields words for a status bar."""
        for sheet in sheets:
            _check_fits(sheet)
        natives = [self._add(sheet.name) for sheet in sheets]
        uses = Counter(name.lower() for sheet in sheets for name in sheet.names)
        wanted = [_words_in_formulas(sheet) for sheet in sheets]
        for sheet, native in zip(sheets, natives, strict=True):
            for name, reference in sheet.names.items():
                shared = self._shares_names and uses[name.lower()] == 1
                owner = self._book.api if shared else native
                _define(owner, name, on_sheet(native.Name, reference))
                if uses[name.lower()] == 1 and not shared:
                    for other, words in zip(natives, wanted, strict=True):
                        if name in words and other is not native:
                            _define(other, name, on_sheet(native.Name, reference))
        added = {sheet.name: native for sheet, native in zip(sheets, natives, strict=True)}
        for sheet, native in zip(sheets, natives, strict=True):
            title = native.Name
            for doing in self._fill(sheet, native, added):
                yield f"{title}: {doing}"
        natives[0].Activate()

    def _add(self, wanted: str) -> Any:
        taken = {sheet.Name.lower() for sheet in self._book.api.Sheets}
        taken.add("history")  # which Excel keeps for itself
        wanted = _NOT_IN_A_NAME.sub(" ", wanted)[:_LONGEST_NAME].strip("' ") or "Data"
        name, copy = wanted, 1
        while name.lower() in taken:
            copy += 1
            name = f"{wanted[: _LONGEST_NAME - len(f' ({copy})')]} ({copy})"
        # With several sheets selected, Excel would add as many.
        self._book.api.ActiveSheet.Select()
        return self._book.sheets.add(name, after=self._book.sheets[-1]).api

    def _fill(self, sheet: Sheet, native: Any, added: Mapping[str, Any]) -> Iterator[str]:
        """Formats come last: entering changes them, and in a text cell a formula stays text."""
        for block in sheet.values:
            yield from self._values(native, block)
        for formula in sheet.formulas:
            _cells(native, Area.cell(formula.row, formula.column)).Formula2 = formula.text
            yield "formulas"
        renamed = {name: each.Name for name, each in added.items()}
        for link in sheet.links:
            native.Hyperlinks.Add(_cells(native, link.cell), "", link.place(renamed))
            yield "links"
        yield from self._formats(sheet, native)
        for area in _undressed_dates(sheet):
            self._run("XlmortNumberFormat", _cells(native, area), "yyyy-mm-dd")
            yield "dates"
        for area in sheet.merged:
            _cells(native, area).Merge()
        for first, last, width in _runs(sheet.widths):
            native.Range(f"{column_letters(first)}:{column_letters(last)}").ColumnWidth = width
        for first, last, height in _runs(sheet.heights):
            native.Range(f"{first}:{last}").RowHeight = height
            yield "sizes"
        for each in sheet.drop_downs:
            choices = ",".join(each.choices)
            self._run("XlmortDropDown", _cells(native, each.area), choices, each.strict)
        for heat_map in sheet.heat_maps:
            add_heat_map(native, heat_map)
        for highlight in sheet.highlights:
            add_highlight(native, highlight)
        for chart in sheet.charts:
            yield "charts"
            add_chart(native, chart, added.get(chart.source, native), self._number_format)
        yield "print set-up"
        _set_view(sheet, native)
        # Excel refuses page settings on a computer with no printer, which must not cost the sheet.
        with contextlib.suppress(Exception):
            _set_printing(sheet, native.PageSetup)

    def _values(self, native: Any, block: Values) -> Iterator[str]:
        width = max(map(len, block.rows), default=0)
        if not width:
            return
        step = max(1, _CELLS_A_BLOCK // width)
        for start in range(0, len(block.rows), step):
            rows = [
                [*map(self._typed, row), *[None] * (width - len(row))]
                for row in block.rows[start : start + step]
            ]
            top = block.row + start
            area = Area(top, block.column, top + len(rows) - 1, block.column + width - 1)
            _cells(native, area).Value2 = rows
            yield f"row {start + len(rows):,} of {len(block.rows):,}"

    def _typed(self, cell: Cell) -> object:
        """An apostrophe keeps Excel from reading text as a formula, a number or a date."""
        if isinstance(cell, str):
            return f"'{cell}" if cell else None
        if isinstance(cell, CellError):
            return cell.code
        if isinstance(cell, datetime.date):
            moment = datetime.datetime.fromisoformat(cell.isoformat())
            epoch = datetime.datetime(*((1904, 1, 1) if self._from_1904 else (1899, 12, 30)))
            if moment < max(epoch, _FIRST_DATE):
                return f"'{cell.isoformat()}"
            return (moment - epoch) / datetime.timedelta(days=1)
        return cell if cell is None or isinstance(cell, bool) else float(cell)

    def _formats(self, sheet: Sheet, native: Any) -> Iterator[str]:
        """One that runs to the last row goes on whole columns, which Excel stores only once."""
        for each in sheet.formats:
            area = each.area
            if area.last_row == LAST_ROW:
                self._format(native, replace(each, area=replace(area, row=1)))
                if area.row > 1:
                    _cells(native, replace(area, row=1, last_row=area.row - 1)).ClearFormats()
                yield "formats"
        for number, each in enumerate(sheet.formats):
            if each.area.last_row == LAST_ROW:
                continue
            self._format(native, each)
            for later in sheet.formats[number + 1 :]:
                if later.area.last_row == LAST_ROW and (both := _common(each.area, later.area)):
                    self._format(native, replace(later, area=both))
            yield "formats"

    def _format(self, native: Any, wanted: Format) -> None:
        """Each setting is a call to Excel, so only what differs from a cleared cell is set."""
        style, plain, cells = STYLES[wanted.style], STYLES["plain"], _cells(native, wanted.area)
        cells.ClearFormats()
        cells.VerticalAlignment = _ALIGNMENTS["top" if style.top else "center"]
        if style.upright:
            cells.Orientation = 90
        if style.bold:
            cells.Font.Bold = True
        if style.size != plain.size:
            cells.Font.Size = style.size
        if style.colour != plain.colour:
            cells.Font.Color = colour(style.colour)
        if style.fill:
            cells.Interior.Color = colour(style.fill)
        if style.align:
            cells.HorizontalAlignment = _ALIGNMENTS[style.align]
        if style.wrap:
            cells.WrapText = True
        if style.indent:
            cells.IndentLevel = style.indent
        if style.border:
            lines = cells.Borders if style.border == "box" else cells.Borders(_BOTTOM_EDGE)
            lines.LineStyle = 1
            lines.Color = colour("#BFBFBF" if style.border == "box" else "#A6A6A6")
        if wanted.number_format != "General":
            self._number_format(cells, wanted.number_format)

    def _number_format(self, target: Any, code: str) -> None:
        self._run("XlmortNumberFormat", target, code)

    def _run(self, procedure: str, *arguments: object) -> None:
        macro = on_sheet(self._addin_name, procedure)
        if fault := self._book.api.Application.Run(macro, *arguments):
            raise XlmortError(fault)


def _define(owner: Any, name: str, reference: str) -> None:
    try:
        owner.Names.Add(name, f"={reference}")
    except Exception as problem:  # pywin32's own class cannot be imported off Windows
        raise XlmortError(
            f"Excel refused the name {name}, which the new sheet needs.",
            "If an Excel table has that name, rename the table.",
        ) from problem


def _words_in_formulas(sheet: Sheet) -> set[str]:
    formulas = " ".join(each.text for each in sheet.formulas)
    return set(re.findall(r"\w+", re.sub(r'"[^"]*"', "", formulas)))


def _check_fits(sheet: Sheet) -> None:
    for block in sheet.values:
        width = max(map(len, block.rows), default=0)
        if block.row + len(block.rows) - 1 > LAST_ROW or block.column + width - 1 > LAST_COLUMN:
            raise XlmortError(
                f"{len(block.rows):,} rows by {width:,} columns do not fit on a sheet.",
                "Summarise the data first.",
            )
        for row, cells in enumerate(block.rows, block.row):
            for column, cell in enumerate(cells, block.column):
                if isinstance(cell, str) and len(cell) >= _LONGEST_TEXT:
                    place = Address(sheet.name, row, column)
                    raise XlmortError(
                        f"The text for {place} is too long for a cell.", "Shorten it."
                    )


def _cells(native: Any, area: Area) -> Any:
    if (area.row, area.last_row) == (1, LAST_ROW):
        return native.Range(f"{column_letters(area.column)}:{column_letters(area.last_column)}")
    return native.Range(str(area))


def _common(one: Area, other: Area) -> Area | None:
    row, column = max(one.row, other.row), max(one.column, other.column)
    last = min(one.last_row, other.last_row), min(one.last_column, other.last_column)
    return Area(row, column, *last) if row <= last[0] and column <= last[1] else None


def _runs(sizes: Mapping[int, float]) -> Iterator[tuple[int, int, float]]:
    """The first and last of each run of consecutive numbers with one size, and that size."""
    ordered = enumerate(sorted(sizes))
    for (_, size), run in groupby(ordered, lambda each: (each[1] - each[0], sizes[each[1]])):
        numbers = [number for _, number in run]
        yield numbers[0], numbers[-1], size


def _undressed_dates(sheet: Sheet) -> Iterator[Area]:
    """Runs of dates with no format of their own, which would show and be read as numbers.

    Blanks do not break a run, or a column of exit dates would take a call for each.
    """
    for block in sheet.values:
        for offset in range(max(map(len, block.rows), default=0)):
            column = block.column + offset
            filled = (
                (row, isinstance(cells[offset], datetime.date))
                for row, cells in enumerate(block.rows, block.row)
                if offset < len(cells) and cells[offset] not in (None, "")
            )
            for is_date, run in groupby(filled, lambda each: each[1]):
                rows = [row for row, _ in run]
                area = Area(rows[0], column, rows[-1], column)
                if is_date:
                    over = [each for each in sheet.formats if _common(each.area, area)]
                    if not over or over[-1].number_format == "General":
                        yield area


def _set_view(sheet: Sheet, native: Any) -> None:
    native.Activate()
    window = native.Application.ActiveWindow
    window.DisplayGridlines = sheet.gridlines
    if any(sheet.frozen):
        window.SplitRow, window.SplitColumn = sheet.frozen
        window.FreezePanes = True


def _set_printing(sheet: Sheet, page: Any) -> None:
    setup = sheet.print_setup
    page.Orientation = _LANDSCAPE if setup.landscape else _PORTRAIT
    page.LeftFooter, page.RightFooter = "&A", "Page &P of &N"
    if setup.pages_wide:
        page.Zoom = False
        page.FitToPagesWide, page.FitToPagesTall = setup.pages_wide, False
    if setup.area:
        page.PrintArea = str(setup.area)
    if setup.repeat_row:
        page.PrintTitleRows = f"${setup.repeat_row}:${setup.repeat_row}"
    page.PaperSize = _A4
