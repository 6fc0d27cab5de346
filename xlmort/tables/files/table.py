"""A table read from a file."""

import datetime
from dataclasses import dataclass
from typing import Literal, TypeAlias

Value: TypeAlias = bool | int | float | str | datetime.date | None
Values: TypeAlias = list[list[Value]]
Kind: TypeAlias = Literal["experience", "rates", "scale", "table"]


@dataclass(frozen=True)
class FileTable:
    """Rows of equal length, ready for a sheet or for `xlmort.excel.call`. A blank is None.

    `kind` is `table` unless the file shows what it holds. `source` says where it came from.
    `why_not_joined` is the note, if there is one, that deaths and lives were left apart.
    """

    name: str
    kind: Kind
    rows: Values
    source: str
    notes: tuple[str, ...] = ()
    why_not_joined: str = ""
