"""The kinds of argument that hold several values. In text, spaces part them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from xlmort import limits
from xlmort.declaring.kinds import Kind, Number, Whole, one, several
from xlmort.errors import XlmortError
from xlmort.tables.source import Source
from xlmort.tables.spelling import parse_span
from xlmort.tables.values import Cell, show, to_label
from xlmort.wording import written

_LIST_OR_DECIMAL = re.compile(r"[1-9][0-9]+,[1-9][0-9]+")


def items(value: object) -> list[Any]:
    """The values in a list, or the words of text. A comma may follow each word."""
    if not isinstance(value, str):
        return several(value)
    if _LIST_OR_DECIMAL.fullmatch(value):
        raise XlmortError(
            f"{show(value)} could be one number or two.", "Use a decimal point, or a space."
        )
    return re.sub(r",\s", " ", value).split()


@dataclass(frozen=True, eq=False)
class Several(Kind):
    """A list of values of one kind."""

    each: Kind

    @property
    def accepts(self) -> str:  # type: ignore[override]
        return f"{self.each.accepts} | Sequence[{self.each.accepts}] | str"

    def read(self, value: Any) -> tuple[Any, ...]:
        return tuple(map(self.each.read, items(value) or [None]))

    def as_text(self, value: Sequence[Any]) -> str:
        return " ".join(map(self.each.as_text, value)) or "none"

    def bounds(self) -> str:
        return self.each.bounds()


class Wholes(Several):
    """Whole numbers and spans of them, such as `1918 2020-2021`, in the order given."""

    accepts = "Integers"

    def __init__(self, low: int, high: int) -> None:
        super().__init__(Whole(low, high))

    def read(self, value: Any) -> tuple[int, ...]:
        found: list[int] = []
        for item in items(value) or [None]:
            span = parse_span(item) if isinstance(item, str) else None
            ends = [self.each.read(end) for end in span or [item]]
            if ends[0] > ends[-1]:
                raise XlmortError(f"{item} runs backwards.", "Put the lower end first.")
            limits.OPTION_NUMBERS.check(len(found) + ends[-1] - ends[0] + 1)
            found += range(ends[0], ends[-1] + 1)
        return tuple(found)


class YearsOrAges(Wholes):
    """There may be `none`, as a block shows an empty list."""

    def __init__(self) -> None:
        super().__init__(0, limits.LAST_YEAR)

    def read(self, value: Any) -> tuple[int, ...]:
        is_none = self.is_left_out(value) or (isinstance(value, str) and value.lower() == "none")
        return () if is_none else super().read(value)


class Probabilities(Kind):
    """Written all as `0.5 95`, all as `0.005 0.95`, or each with its own `%`."""

    accepts = "Floats"

    def read(self, value: Any) -> Any:
        given = items(value) or [None]
        limits.LEVELS.check(len(given))
        numbers = [(Number(0, 100).read(each), not str(each).endswith("%")) for each in given]
        in_percent = any(is_bare and number > 1 for number, is_bare in numbers)
        shares = [number / 100 if in_percent and is_bare else number for number, is_bare in numbers]
        if not all(0 < share < 1 for share in shares):
            raise XlmortError("each must be above 0% and below 100%.", "Give one such as 0.95.")
        return tuple(dict.fromkeys(round(share, 12) for share in shares))

    def as_text(self, value: Any) -> str:
        return " ".join(f"{percent(share)}%" for share in several(value))


class Probability(Probabilities):
    """One, as `95`, `95%` or `0.95`."""

    accepts = "Rate"

    def read(self, value: Any) -> float:
        share, *others = super().read(value)
        if others:
            raise XlmortError("it takes one number.", "Give one such as 0.95.")
        return float(share)


def percent(share: float) -> str:
    return f"{100 * share:.10g}"


class Words(Kind):
    """Names, as of columns. Text stays whole, since only its reader knows if it is one name."""

    accepts = "Words"

    def read(self, value: Any) -> str | tuple[str, ...]:
        if isinstance(value, str):
            return value.strip()
        return tuple(filter(None, (to_label(one(each)) for each in several(value))))

    def read_cells(self, cells: Source) -> str | tuple[str, ...]:
        labels = tuple(cells.convert(*cell, to_label) for cell in cells.filled())
        return labels[0] if len(labels) == 1 else labels

    def as_text(self, value: Any) -> str:
        return " ".join(several(value)) or "none"


@dataclass(frozen=True, eq=False)
class Pairs(Kind):
    """Values by name: a dict, or text such as `amount:Rente birth:Geboren`."""

    example: Mapping[str, object]
    parts: str = "a name, a colon and a value"
    accepts = "Pairs"

    def read(self, value: Any) -> dict[str, Cell]:
        """A name with no value is left out, as a blank option is."""
        if isinstance(value, Mapping):
            pairs = [(str(name), one(each)) for name, each in value.items()]
        else:
            parts = [str(word).partition(":") for word in items(value)]
            if not all(name and colon for name, colon, _ in parts):
                cure = "Write them as in " + written(self.example) + "."
                raise XlmortError(f"each needs {self.parts}.", cure)
            pairs = [(name, each) for name, _, each in parts]
        if len({name.lower() for name, _ in pairs}) < len(pairs):
            raise XlmortError("a name is given twice.", "Keep one.")
        return {name.lower(): each for name, each in pairs if each not in ("", None)}
