"""Writes a layout as an xlsx file that opens showing its results, the same bytes every time."""

import datetime
import io
from collections import Counter
from dataclasses import dataclass
from typing import Any

import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from xlmort.calculator.book import Book
from xlmort.calculator.calculation import calculate
from xlmort.calculator.loading import load_book
from xlmort.calculator.references import Position, positions
from xlmort.cells.addresses import LAST_ROW, Address, Area, on_sheet
from xlmort.errors import XlmortError
from xlmort.sheets.file_charts import native_chart
from xlmort.sheets.layout import (
    DEFAULT_WIDTH,
    FONT,
    STYLES,
    Format,
    HeatMap,
    Sheet,
    Workbook,
    quoted,
)
from xlmort.sheets.stored_formulas import stored_formula
from xlmort.tables.values import Cell, CellError

_CREATED = datetime.datetime(2000, 1, 1)
_CALCULATION_ENGINE = 191029
"""The id of current Excel's engine. Excel recalculates on opening a file with an older one."""
_BORDERS: dict[str | None, dict[str, object]] = {
    None: {},
    "bottom": {"bottom": 1, "bottom_color": "#A6A6A6"},
    "box": {"border": 1, "border_color": "#BFBFBF"},
}


@dataclass(frozen=True)
class Built:
    """The bytes of the file, and the calculated book whose values it holds."""

    package: bytes
    book: Book


def build(workbook: Workbook) -> Built:
    """Write the formulas, calculate that file, and write it again with the results cached."""
    book = load_book(xlsx_bytes(workbook))
    calculate(book)
    book.package = xlsx_bytes(workbook, book)
    if workbook.cached_as:
        return Built(xlsx_bytes(workbook, build(workbook.cached_as).book), book)
    return Built(book.package, book)


def xlsx_bytes(workbook: Workbook, results: Book | None = None) -> bytes:
    """Without `results`, Excel calculates the workbook when it opens."""
    output = io.BytesIO()
    file = xlsxwriter.Workbook(output, {"in_memory": True})
    file.set_properties({"title": workbook.title, "author": "xlmort", "created": _CREATED})
    if results is not None and not workbook.cached_as:
        file.set_calc_mode("auto", _CALCULATION_ENGINE)
        file.calc_on_load = False
    for sheet in workbook.sheets:
        _SheetWriter(file, sheet).write(results)
    uses = Counter(name.lower() for sheet in workbook.sheets for name in sheet.names)
    for sheet in workbook.sheets:
        for name, reference in sheet.names.items():
            scoped = name if uses[name.lower()] == 1 else on_sheet(sheet.name, name)
            if file.define_name(scoped, stored_formula(f"={on_sheet(sheet.name, reference)}")):
                raise XlmortError(f"Excel does not allow the name '{name}'.", "Choose another.")
    file.close()
    return output.getvalue()


class _Verbatim(Worksheet):  # type: ignore[misc]
    """XlsxWriter's own prefixing would also alter text constants that look like calls.

    It also saves a formula's empty text with no type, as though it had never been calculated.
    """

    _text_type: tuple[tuple[str, str], ...] = ()

    def _write_cell(self, row: int, column: int, cell: Any) -> None:
        is_empty_text = hasattr(cell, "formula") and cell.value == ""
        self._text_type = (("t", "str"),) * is_empty_text
        super()._write_cell(row, column, cell)
        self._text_type = ()

    def _xml_start_tag(self, tag: str, attributes: Any = ()) -> None:
        super()._xml_start_tag(tag, [*attributes, *self._text_type * (tag == "c")])

    def _xml_formula_element(self, formula: str, result: Cell, attributes: Any = ()) -> None:
        super()._xml_formula_element(formula, result, [*attributes, *self._text_type])

    def _prepare_formula(self, formula: str, expand_future_functions: bool = False) -> str:
        return formula


class _SheetWriter:
    def __init__(self, file: Any, sheet: Sheet) -> None:
        self.file, self.sheet = file, sheet
        self.native = file.add_worksheet(sheet.name, worksheet_class=_Verbatim)
        self.made: dict[tuple[str, str], Any] = {}
        self.of_cell: dict[Position, Format] = {}
        self.of_column: dict[int, Format] = {}
        for each in sheet.formats:
            area = each.area
            if area.last_row < LAST_ROW:
                self.of_cell |= dict.fromkeys(positions(area), each)
                continue
            columns = range(area.column, area.last_column + 1)
            self.of_column |= dict.fromkeys(columns, each)
            for at in [at for at in self.of_cell if at[0] >= area.row and at[1] in columns]:
                del self.of_cell[at]

    def write(self, results: Book | None) -> None:
        sheet, native = self.sheet, self.native
        for column in sorted({*sheet.widths, *self.of_column}):
            width = sheet.widths.get(column, DEFAULT_WIDTH)
            native.set_column(column - 1, column - 1, width, self._made(self.of_column.get(column)))
        for row, height in sheet.heights.items():
            native.set_row(row - 1, height)
        for area in sheet.merged:
            native.merge_range(*_corners(area), "", self._format(area.row, area.column))
        for row, column in self.of_cell:
            native.write_blank(row - 1, column - 1, None, self._format(row, column))
        for link in sheet.links:  # first, since each is then given its text and its format
            native.write_url(*_corners(link.cell)[:2], f"internal:{link.place({})}")
        for block in sheet.values:
            for row, cells in enumerate(block.rows, block.row):
                for column, cell in enumerate(cells, block.column):
                    self._constant(row, column, cell)
        for formula in sheet.formulas:
            self._formula((formula.row, formula.column), formula.text, results)
        self._furnish()
        self._print_setup()

    def _constant(self, row: int, column: int, cell: Cell) -> None:
        native, at, look = self.native, (row - 1, column - 1), self._format(row, column)
        if isinstance(cell, str):
            if cell.startswith("<r>") and cell.endswith("</r>"):  # which XlsxWriter takes for XML
                pieces = [cell[0], cell[1], cell[2:], *([look] if look else [])]
                failed = native.write_rich_string(*at, *pieces)
            else:
                failed = native.write_string(*at, cell, look)
        elif isinstance(cell, bool):
            failed = native.write_boolean(*at, cell, look)
        elif isinstance(cell, int | float):
            failed = native.write_number(*at, cell, look)
        elif isinstance(cell, datetime.date):
            failed = native.write_datetime(*at, cell, self._format(row, column, is_date=True))
        elif isinstance(cell, CellError):
            failed = native.write_formula(*at, cell.code, look, cell.code)
        else:
            failed = 0
        if failed:
            raise XlmortError(
                f"{Address(self.sheet.name, row, column)} does not fit: a sheet holds "
                f"{LAST_ROW:,} rows, and a cell 32,767 characters.",
                "Summarise the data first.",
            )

    def _formula(self, at: Position, text: str, results: Book | None) -> None:
        grid = results.grid(self.sheet.name) if results else None
        area = grid.formulas[at].area if grid else Area.cell(*at)
        first, *rest = (_cached(grid.cells[each]) if grid else 0 for each in positions(area))
        if any((each.row, each.column) == at for each in self.sheet.merged):
            # Excel allows no array formula in a merged cell.
            row, column = at[0] - 1, at[1] - 1
            self.native.write_formula(row, column, stored_formula(text), self._format(*at), first)
            return
        self.native.write_dynamic_array_formula(
            *_corners(area), stored_formula(text), self._format(*at), first
        )
        for (row, column), cell in zip(positions(area)[1:], rest, strict=True):
            self._constant(row, column, cell)

    def _furnish(self) -> None:
        sheet, native = self.sheet, self.native
        for each in sheet.drop_downs:
            rule = {"validate": "list", "source": list(each.choices), "show_error": each.strict}
            if native.data_validation(*_corners(each.area), rule):
                raise XlmortError(f"The choices at {each.area} are too long for a drop-down.")
        for heat_map in sheet.heat_maps:
            native.conditional_format(*_corners(heat_map.area), _colour_scale(heat_map))
        for highlight in sheet.highlights:
            rule = {"type": "cell", "criteria": "==", "value": quoted(highlight.text)}
            fill = self.file.add_format({"bg_color": highlight.fill})
            native.conditional_format(*_corners(highlight.area), rule | {"format": fill})
        for chart in sheet.charts:
            drawn = native_chart(self.file, chart.source or sheet.name, chart)
            placing = {"description": chart.title, "object_position": 2}
            native.insert_chart(chart.row - 1, chart.column - 1, drawn, placing)
        if any(sheet.frozen):
            native.freeze_panes(*sheet.frozen)
        native.hide_gridlines(1 if sheet.gridlines else 2)

    def _print_setup(self) -> None:
        setup, native = self.sheet.print_setup, self.native
        native.set_paper(9)
        native.set_footer("&L&A&RPage &P of &N")
        if setup.landscape:
            native.set_landscape()
        if setup.pages_wide:
            native.fit_to_pages(setup.pages_wide, 0)
        if setup.area:
            native.print_area(*_corners(setup.area))
        if setup.repeat_row:
            native.repeat_rows(setup.repeat_row - 1)

    def _format(self, row: int, column: int, is_date: bool = False) -> Any:
        found = self.of_cell.get((row, column))
        if found is None and (found := self.of_column.get(column)) and row < found.area.row:
            found = Format(found.area)
        if is_date and (not found or found.number_format == "General"):
            found = Format(Area.cell(row, column), found.style if found else "plain", "yyyy-mm-dd")
        return self._made(found)

    def _made(self, wanted: Format | None) -> Any:
        if wanted is None:
            return None
        key = (wanted.style, wanted.number_format)
        if key not in self.made:
            style = STYLES[wanted.style]
            properties = {
                "font_name": FONT,
                "font_size": style.size,
                "font_color": style.colour,
                "bold": style.bold,
                "bg_color": style.fill,
                "align": style.align,
                "valign": "top" if style.top else "vcenter",
                "rotation": 90 * style.upright,
                "indent": style.indent,
                "text_wrap": style.wrap,
                "num_format": wanted.number_format,
                **_BORDERS[style.border],
            }
            self.made[key] = self.file.add_format({k: v for k, v in properties.items() if v})
        return self.made[key]


def _cached(cell: Cell) -> Cell:
    return cell.code if isinstance(cell, CellError) else cell


def _corners(area: Area) -> tuple[int, int, int, int]:
    return area.row - 1, area.column - 1, area.last_row - 1, area.last_column - 1


def _colour_scale(heat_map: HeatMap) -> dict[str, object]:
    low, *middle, high = heat_map.colours
    scale: dict[str, object] = {"type": "2_color_scale", "min_color": low, "max_color": high}
    if middle:
        scale |= {
            "type": "3_color_scale",
            "mid_color": middle[0],
            "mid_type": "num",
            "mid_value": 0,
        }
    if heat_map.reach is not None:
        scale |= {"min_type": "num", "min_value": -heat_map.reach}
        scale |= {"max_type": "num", "max_value": heat_map.reach}
    return scale
