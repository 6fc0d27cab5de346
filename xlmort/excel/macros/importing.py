"""The sheets that the Import button writes: one for each table in the chosen files."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from xlmort.cells.addresses import Area
from xlmort.errors import XlmortError
from xlmort.sheets.data_sheet import data_sheet
from xlmort.sheets.layout import Format, Sheet, Values
from xlmort.tables.files import FileTable, detect_dialect, read_files
from xlmort.tables.spelling import header_key, usual_name

FILE_FILTER = (
    "Data files,*.txt;*.csv;*.tsv;*.gz;*.xlsx;*.xls;*.xlsb;*.ods;*.xml;*.parquet,All files,*.*"
)
LARGE_FILE_BYTES = 10_000_000
"""Past this size, some 150,000 policies, a study is too slow to be a live formula."""

_NAMES = {"experience": "Experience", "rates": "Rates", "scale": "Scale", "table": "Data"}
_FIRST_NOTE_ROW, _NOTE_WIDTH = 9, 55


def imported_sheets(paths: Sequence[Path]) -> list[Sheet]:
    large = {path: headers for path in paths if (headers := _large_policy_headers(path))}
    others = [path for path in paths if path not in large]
    tables = read_files(others) if others else []
    tables += [_experience_of(path, headers) for path, headers in large.items()]
    return [_sheet(table) for table in tables]


def _large_policy_headers(path: Path) -> list[str] | None:
    """The headers of a Parquet file, or of a large text file of policies."""
    from xlmort.experience.policy_csv import read_top
    from xlmort.records.layout import Said
    from xlmort.records.roles import STUDY
    from xlmort.records.uses import can_be_studied, read_layout

    with path.open("rb") as file:
        start = file.read(4)
    if start == b"PAR1":
        from pyarrow import ArrowException, parquet

        try:
            return list(parquet.read_schema(path).names)
        except ArrowException:
            raise XlmortError(f"{path.name} is damaged or cut short.", "Export it again.") from None
    if (
        start.startswith((b"PK\x03\x04", b"\xd0\xcf", b"\x1f\x8b"))
        or path.stat().st_size <= LARGE_FILE_BYTES
    ):
        return None
    dialect = detect_dialect(path)
    with path.open(encoding=dialect.encoding) as text:
        try:
            headers, samples, _ = read_top(text, dialect.separator)
        except XlmortError:
            return None
    return headers if can_be_studied(read_layout(headers, samples, STUDY, Said())) else None


def _experience_of(path: Path, headers: Sequence[str]) -> FileTable:
    from xlmort.experience.policy_file import read_policy_file
    from xlmort.experience.study import StudySettings

    by = [each for each in headers if usual_name(each) == "sex" or "smok" in header_key(each)]
    other_settings = "For other groups or options, run xlmort expose in a terminal."
    try:
        experience = read_policy_file(path, StudySettings(by=by)).finish()
    except XlmortError as problem:
        raise XlmortError(f"{problem} {other_settings}", where=path.name) from None
    source = f"Deaths and central exposure of the policies in {path.name}."
    notes = (*experience.notes, other_settings)
    return FileTable(path.stem, "experience", experience.rows(), source, notes)


def _sheet(table: FileTable) -> Sheet:
    """The notes go below the source, each in as many merged rows as it needs."""
    sheet = data_sheet(table.name, _NAMES[table.kind], table.rows, table.source)
    values, formats, merged = [*sheet.values], [*sheet.formats], [*sheet.merged]
    row, column = _FIRST_NOTE_ROW, len(table.rows[0]) + 2
    for note in table.notes:
        area = Area(row, column, row + len(note) // _NOTE_WIDTH + 1, column)
        values.append(Values(row, column, [[note]]))
        formats.append(Format(area, "text"))
        merged.append(area)
        row = area.last_row + 1
    return replace(sheet, values=values, formats=formats, merged=merged)
