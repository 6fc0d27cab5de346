"""Reads results and changes inputs, by defined name or by address."""

import datetime
import re

from xlmort.calculator.book import Book
from xlmort.calculator.formulas import parse, sole
from xlmort.calculator.references import Reference, overlap, parse_area, split_sheet
from xlmort.cells.addresses import Address
from xlmort.errors import XlmortError, listing, suggest
from xlmort.tables.spelling import parse_number
from xlmort.tables.values import Cell, Rows


def find_range(book: Book, text: str) -> Reference:
    """A name, or an address such as `Fit!B2#`. The sheet may be left out if only one fits."""
    text = text.strip()
    if "!" in text and not text.startswith("'"):
        before, after = text.rsplit("!", 1)
        text = "'" + before.replace("'", "''") + f"'!{after}"
    sheet, rest = split_sheet(text)
    titles = [grid.name for grid in book.sheets.values()]
    if sheet is not None and sheet.lower() not in book.sheets:
        raise XlmortError(f"The workbook has no sheet '{sheet}'.", suggest(sheet, titles))
    bare = rest.removesuffix("#").lower()
    if sheet is None and (None, bare) not in book.names:
        owners = [title for title in titles if (title.lower(), bare) in book.names]
        owners = titles if parse_area(bare) else owners
        if len(owners) > 1:
            raise XlmortError(
                f"{text} could be on any of {listing(owners)}.", f"Write it as {owners[0]}!{text}."
            )
        sheet = owners[0] if owners else None
    try:
        found = sole(parse(book, text, Address(sheet or titles[0], 1, 1)))
    except XlmortError:
        found = None
    if not isinstance(found, Reference):
        names = [name for _, name in book.names if not name.startswith("_xl")]
        cure = suggest(bare, names) if names else f"Give an address such as {titles[0]}!B2."
        raise XlmortError(f"'{text[:60]}' is not a range of cells in the workbook.", cure)
    return found


def get_values(book: Book, text: str) -> Rows:
    return book.rows(find_range(book, text))


def set_input(book: Book, text: str, value: Cell) -> None:
    """Put a constant in one cell, before calculating. A formula is never replaced."""
    reference = find_range(book, text)
    grid, at = book.grid(reference.sheet), (reference.area.row, reference.area.column)
    if not reference.is_cell:
        raise XlmortError(f"{text} is more than one cell.", "Set one input at a time.")
    spills = [*grid.saved_spills, *(formula.area for formula in grid.formulas.values())]
    if any(overlap(area, reference.area) for area in spills):
        raise XlmortError(f"{text} is the result of a formula.", "Set one of its inputs instead.")
    grid.changed.add(at)
    if value is None:
        grid.cells.pop(at, None)
    else:
        grid.cells[at] = value


def typed_value(text: str) -> Cell:
    """A number, a percentage, TRUE or FALSE, an ISO date, a blank, or else text: never a formula.

    As in Excel, a leading apostrophe marks the rest as text.
    """
    if text.startswith("'"):
        return text[1:]
    bare = text.strip()
    if bare.upper() in ("TRUE", "FALSE"):
        return bare.upper() == "TRUE"
    if re.fullmatch("[0-9]{4}-[0-9]{2}-[0-9]{2}", bare):
        try:
            return datetime.date.fromisoformat(bare)
        except ValueError:
            raise XlmortError(f"{bare} is not a date.", "Write year, month, day.") from None
    number = parse_number(bare)
    if number is None:
        return text if bare else None
    return float(f"{number:.15g}")
