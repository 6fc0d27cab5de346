"""One argument of a formula: a source of cells that may know its address."""

from xlmort.cells.addresses import Address, column_letters
from xlmort.tables.source import Source
from xlmort.tables.values import as_error, is_blank


class Argument(Source):
    """`origin` is its first cell, if the host knows."""

    def __init__(self, name: str, value: object, origin: Address | None = None) -> None:
        super().__init__(name, value)
        self.origin = origin

    @property
    def top_row(self) -> int:
        return self.origin.row if self.origin else 1

    def place(self, row: int = 0, column: int = 0) -> str:
        if self.origin is None:
            return super().place(row, column)
        return f"{self.name}, cell {self.origin.offset(row, column)}"

    def column_name(self, column: int) -> str:
        return column_letters(column + (self.origin.column if self.origin else 1))

    def refuse_failed_call(self) -> None:
        """Pass on the reason of an inner or earlier formula that failed as a whole."""
        first, *rest = self.rows[0]
        error = as_error(first)
        if error is None or any(not is_blank(cell) for row in self.rows[1:] for cell in row):
            return
        beside = [cell for cell in rest if not is_blank(cell)]
        if all(isinstance(cell, str) and not as_error(cell) for cell in beside):
            shown = " ".join(map(str, beside))
            reason = error.reason or (shown if shown.endswith((".", "?")) else "Mend that first.")
            raise self.error_at(0, 0, f"it is {error.code}.", reason)
