"""A sheet that holds a table of data."""

from collections.abc import Mapping, Sequence

from xlmort.cells.addresses import LAST_ROW, Area, column_letters
from xlmort.sheets.layout import Format, PrintSetup, Sheet, Values
from xlmort.tables.values import Cell


def data_sheet(
    sheet: str,
    name: str,
    rows: Sequence[Sequence[Cell]],
    source: str,
    formats: Mapping[str, str] | None = None,
) -> Sheet:
    """A header and rows from A1, with their `source` beside them. `formats` goes by header.

    `name` covers the whole columns, so rows added below are used too.
    """
    count, note = len(rows[0]), len(rows[0]) + 2
    looks, widths = [Format(Area.cell(1, note), "caption")], {note: 60.0}
    for column, header in enumerate(rows[0], 1):
        labels = [cell for row in rows[1:200] if isinstance(cell := row[column - 1], str)]
        is_text = 2 * len(labels) >= len(rows[1:200])
        shown_as = (formats or {}).get(str(header), "General")
        looks.append(Format(Area(2, column, LAST_ROW, column), "right", shown_as))
        looks.append(Format(Area.cell(1, column), "header"))
        longest = max(map(len, [str(header), *labels]))
        widths[column] = min(40, max(longest + 3, 8 if is_text else 14))
    about = Area(2, note, 7, note)
    return Sheet(
        sheet,
        values=[Values(1, 1, rows), Values(1, note, [["Source"], [source]])],
        formats=[*looks, Format(about, "text")],
        names={name: f"$A:${column_letters(count)}"},
        merged=[about],
        widths=widths,
        frozen=(1, 0),
        gridlines=True,
        print_setup=PrintSetup(landscape=False, repeat_row=1),
    )
