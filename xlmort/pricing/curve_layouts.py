"""Finds the terms and the curves in a table of interest rates, as publishers lay them out."""

import datetime
import re
from dataclasses import dataclass

from xlmort.tables import outline
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key, parse_number, without_accents
from xlmort.tables.values import Cell, is_blank, is_number, show, to_number

_TERM = r"(?:residual|timeto|termto|yearsto)?(?:term|maturity|maturite|tenor|(?:rest)?laufzeit)s?"
_STEP = re.compile("from(?:year|term)?(?:years)?")
_TERM_HEADERS = (
    re.compile(rf"{_TERM}(?:(?:in)?(?:years?|yrs|y|jahren?|ans|annees))?"),
    re.compile("years"),
    re.compile("year"),
    _STEP,
    re.compile(rf"(?:{_TERM}(?:in)?)?months?"),
    re.compile("(?:t|n|time|duration)(?:(?:in)?years)?"),
)
"""The likeliest first."""
_PER_YEAR = {"y": 1, "m": 12, "w": 365 / 7, "d": 365}
_LENGTH = re.compile(
    r"([0-9]+(?:[.,][0-9]+)?)[ -]?(y(?:r|ear)?|m(?:o|th|onth)?|w(?:k|eek)?|d(?:ay)?)s?"
)


@dataclass(frozen=True)
class CurveLayout:
    """Terms down `column` of `source`, below the `labels` in row `header`.

    A range with its terms across is turned, and `is_across`.
    """

    source: Source
    header: int
    column: int
    labels: list[str]
    is_across: bool = False

    @property
    def is_stepped(self) -> bool:
        return _STEP.fullmatch(_key(self.labels[self.column])) is not None

    @property
    def states_unit(self) -> bool:
        """Whether the terms or their header say what they count."""
        is_spelt = any(_length(row[self.column]) for row in self.source.rows[self.header :])
        return is_spelt or bool(re.search("month|year|yrs", _key(self.labels[self.column])))

    def to_term(self, cell: Cell) -> float | None:
        """In years."""
        if (years := _length(cell)) is not None:
            return years
        number = to_number(cell)
        return number and number / (12 if "month" in _key(self.labels[self.column]) else 1)

    def curves(self) -> dict[int, str]:
        """The other columns that have numbers."""
        below = self.source.rows[self.header + 1 : self.header + outline.ROWS_SEARCHED]
        return {
            n: label
            for n, label in enumerate(self.labels)
            if label and n != self.column and _rank(label) is None
            if any(is_number(row[n]) for row in below) or len(outline.filled(self.labels)) == 2
        }


class _Turned(Source):
    def __init__(self, source: Source) -> None:
        super().__init__(source.name, list(zip(*source.rows, strict=True)))
        self._upright = source

    def place(self, row: int = 0, column: int = 0) -> str:
        return self._upright.place(column, row)


def curve_layout(source: Source) -> CurveLayout:
    found = (
        _named(source) or _named(_Turned(source)) or _unnamed(source) or _unnamed(_Turned(source))
    )
    if found is None:
        raise source.error(
            "it has no column headed term.",
            "Head the columns of a spot curve term and rate, or those of steps from and rate.",
        )
    return found


def _named(source: Source) -> CurveLayout | None:
    """The first row that names the terms and has one below, whatever titles are above."""
    top = outline.top_rows(source.rows)
    for at, position in enumerate(top):
        row, below = source.rows[position], [source.rows[n] for n in top[at + 1 : at + 3]]
        ranked = sorted(
            (rank, n)
            for n, cell in enumerate(row)
            if isinstance(cell, str) and (rank := _rank(cell)) is not None
            if any(_is_term(each[n]) for each in below)
        )
        others = [row[n] for n in outline.filled(row) if _rank(str(row[n])) is None]
        # Numbers beside it are its own terms, unless they are the years or dates of curves.
        is_header = any(not _is_term(x) or re.match("[0-9]{4}", _label(x)) for x in others[:1])
        if ranked and is_header:
            return _layout(source, position, ranked[0][1], position + 1)
    return None


def _unnamed(source: Source) -> CurveLayout | None:
    """Terms such as 6M and 1Y; or 1, 2, 3 below each curve's name and parameters, as EIOPA's."""
    rows, top = source.rows, outline.top_rows(source.rows)
    for at, position in enumerate(top[1:-1], 1):
        column = next((n for n, cell in enumerate(rows[position]) if _is_term(cell)), 0)
        cells = [rows[n][column] for n in top[at : at + 3]]
        is_spelt = all(_length(cell) is not None for cell in cells[:2])
        if is_spelt or cells in ([1, 2, 3], ["1", "2", "3"]):
            after = [n for n in outline.filled(rows[position]) if n > column]
            named = (n for n in top[:at] if not any(is_blank(rows[n][x]) for x in after[-2:]))
            header = next(named, None)
            if header is None or not after or _is_term(rows[header][column]):
                return None
            between = [rows[n][column] for n in top[:at] if n > header]
            if is_spelt and not between:
                return _layout(source, header, column, position)
            is_unheaded = len(between) > 1 or is_blank(rows[header][column])
            if not is_spelt and is_unheaded and not any(map(_is_term, between)):
                return _layout(source, header, column, position, "term")
            return None
    return None


def _layout(source: Source, header: int, column: int, start: int, name: str = "") -> CurveLayout:
    """With a row of text for a header, and nothing between it and the `start` of the terms."""
    labels = [_label(cell) for cell in source.rows[header]]
    labels[column] = name or labels[column] or "term"
    between: list[list[Cell]] = [[None] * len(labels)] * (start - header - 1)
    rows = [*source.rows[:header], list[Cell](labels), *between, *source.rows[start:]]
    return CurveLayout(source.with_rows(rows), header, column, labels, isinstance(source, _Turned))


def _label(cell: Cell) -> str:
    if isinstance(cell, datetime.date):
        return f"{cell:%Y-%m-%d}"
    return cell.strip() if isinstance(cell, str) else "" if cell is None else show(cell)


def _key(label: str) -> str:
    return without_accents(header_key(label))


def _rank(label: str) -> int | None:
    return next((n for n, each in enumerate(_TERM_HEADERS) if each.fullmatch(_key(label))), None)


def _is_term(cell: Cell) -> bool:
    return _length(cell) is not None or is_number(cell)


def _length(cell: Cell) -> float | None:
    """The years in `6M`, `30 Yr` or `1Y6M`."""
    text = cell.strip().casefold() if isinstance(cell, str) else ""
    if not text or _LENGTH.sub("", text).strip():
        return None
    parts = _LENGTH.findall(text)
    return sum((parse_number(n, decimal_comma=True) or 0) / _PER_YEAR[unit[0]] for n, unit in parts)
