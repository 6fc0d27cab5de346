"""What a ribbon button is, what it is given and what it makes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from xlmort.cells.addresses import Address
from xlmort.sheets.layout import Sheet
from xlmort.tables.values import Rows

Group = Literal["Data", "Model", "Price", "Risk", "Tools"]


@dataclass(frozen=True)
class Selection:
    """The user's table. `reference` is how a formula on another sheet refers to it."""

    reference: str
    rows: Rows


@dataclass(frozen=True)
class Found:
    """A formula that calls xlmort, a block pasted as values, or an input with a `name`.

    `rows` is what the cell shows, or for a block the top of its first two columns.
    """

    address: Address
    formula: str
    rows: Rows
    name: str = ""


Sheets: TypeAlias = Sheet | Sequence[Sheet]


@dataclass(frozen=True)
class InVba:
    """Runs a procedure in addin/, and needs no Python."""

    procedure: str


@dataclass(frozen=True)
class FromSelection:
    """If the cursor is in no table, it takes whichever of `names` is on the active sheet. So the
    result of the page just made need not be looked for."""

    make: Callable[[Selection], Sheets]
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class FromFiles:
    """Asks for files. `file_filter` is in the form that Excel's GetOpenFilename takes."""

    make: Callable[[Sequence[Path]], Sheets]
    file_filter: str


@dataclass(frozen=True)
class FromModels:
    """Is given every xlmort formula, block and named input in the workbook."""

    make: Callable[[Sequence[Found]], Sheets]


@dataclass(frozen=True)
class FromNothing:
    """With `new_book` the sheets fill a new workbook, and share their names."""

    make: Callable[[], Sheets]
    new_book: bool = False


@dataclass(frozen=True)
class Button:
    """`id` is letters and underscores. `icon` is an Office imageMso. Those of one `menu` share
    a drop-down menu with that label."""

    id: str
    group: Group
    label: str
    icon: str
    tip: str
    action: InVba | FromSelection | FromFiles | FromModels | FromNothing
    menu: str = ""
