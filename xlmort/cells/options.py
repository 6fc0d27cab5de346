"""The `options` argument: `"clip=3; link=logit"`, or a two-column range of keys and values."""

import datetime
import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from xlmort import limits
from xlmort.cells.argument import Argument, choose, out_of_range
from xlmort.cells.values import is_blank, show, to_label
from xlmort.errors import XlmortError, listing, option_error, suggest
from xlmort.tables.experience import Span
from xlmort.tables.outline import header_naming
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key, loose_name, parse_number, parse_span, reads_two_ways

_YES, _NO = ("true", "yes", "y", "on", "1"), ("false", "no", "n", "off", "0")
_HEADINGS = {(key, "value") for key in ("option", "options", "key", "setting", "name")}
_COMPARISON = re.compile(r"(?:[<>!~\u2260\u2264\u2265]=?|=)$")
_LIST_OR_DECIMAL = re.compile(r"[1-9][0-9]+,[1-9][0-9]+")


@dataclass(frozen=True)
class Option:
    """One key that a function takes. `help` states the values and the default."""

    key: str
    help: str
    takes_date: bool = False
    companions: tuple["Option", ...] = ()
    """Options that any function which takes this one takes too."""
    filters: bool = False
    """Whether a function that takes this one reads a table, whose columns options may name."""


class Options:
    """Settings by key. Nothing given is ever ignored: `finish` refuses whatever was not read.

    `beside` are the other arguments of the call, among which filters are shared out.
    """

    def __init__(
        self, argument: Argument, declared: Sequence[Option], beside: Sequence[Source] = ()
    ) -> None:
        declared = with_companions(declared)
        self._beside = beside
        self._declared = {header_key(option.key): option.key for option in declared}
        self._values: dict[str, str] = {}
        self._others: dict[str, str] = {}
        self._read: set[str] = set()
        self._taken: set[str] = set()
        seen = set()
        dated = {header_key(option.key) for option in declared if option.takes_date}
        for key, value in _pairs(argument, dated):
            # Keys are matched without their punctuation, so `sex!=M` would pass for `sex=M`.
            if _COMPARISON.search(key):
                raise argument.error(
                    f"{show(key)} makes a comparison, but only = is understood. Name what to "
                    'keep, as in "sex=F", "age=60-69" or "age=65+".'
                )
            if header_key(key) in seen:
                raise argument.error(f"'{key}' is given twice. Keep one.")
            seen.add(header_key(key))
            if header_key(key) not in self._declared:
                self._others[key] = value
            elif value:
                self._values[self._declared[header_key(key)]] = value

    @property
    def keys(self) -> list[str]:
        """The keys that the function declares."""
        return list(self._declared.values())

    def take_filters(self) -> dict[str, str]:
        """The undeclared keys. The caller must match each to a column, or refuse it."""
        self._taken.update(self._others)
        return dict(self._others)

    def filters_for(self, source: Source) -> tuple[dict[str, str], dict[str, str]]:
        """The filters that only this argument can take, and those that another one can."""
        own, shared = {}, {}
        for key, wanted in self._others.items():
            if self._names_another(source, key):
                shared[key] = wanted
            else:
                own[key] = wanted
            if key in own or _has_column(source, key):
                self._taken.add(key)
        return own, shared

    def is_for_another(self, source: Source, name: str) -> bool:
        """Whether some other argument has such a column, and this one has not."""
        return self._names_another(source, name) and not _has_column(source, name)

    def _names_another(self, source: Source, name: str) -> bool:
        return any(_has_column(other, name) for other in self._beside if other is not source)

    def in_order(self, filters: Mapping[str, str]) -> dict[str, str]:
        """Some of the filters, in the order in which they were written."""
        return {key: filters[key] for key in self._others if key in filters}

    def refuse_unknown_keys(self) -> None:
        if unknown := [key for key in self._others if key not in self._taken]:
            key = unknown[0]
            raise XlmortError(f"options: {show(key)} is not an option. {suggest(key, self.keys)}")

    def finish(self) -> None:
        self.refuse_unknown_keys()
        if unread := [key for key in self._values if key not in self._read]:
            raise XlmortError(
                f"options: {listing(unread)} would have no effect with these arguments. Remove it."
            )

    def has(self, key: str) -> bool:
        return key in self._values

    def error(self, key: str, problem: str) -> XlmortError:
        return option_error(key, problem)

    def text(self, key: str, default: str = "") -> str:
        if key not in self._declared.values():
            raise KeyError(f"The function does not declare the option {key}.")
        self._read.add(key)
        return self._values.get(key, default)

    def choice(self, key: str, choices: Sequence[str], default: str | None = None) -> str:
        """One of `choices`. The default is the first unless stated."""
        try:
            return choose(self.text(key, default or choices[0]), choices)
        except XlmortError as problem:
            raise self.error(key, str(problem)) from None

    def flag(self, key: str, default: bool = False) -> bool:
        text = self.text(key, str(default)).lower()
        if text not in _YES + _NO:
            raise self.error(key, f"{show(text)} is neither true nor false. Give one of those.")
        return text in _YES

    def words(self, key: str) -> list[str]:
        """A list separated by spaces, with or without a comma before each."""
        return re.sub(r",\s", " ", self.text(key)).split()

    def number(
        self, key: str, default: float, low: float = -math.inf, high: float = math.inf
    ) -> float:
        text = self.text(key)
        return self._number(key, text, low, high) if text else default

    def numbers(
        self, key: str, default: Sequence[float], low: float = -math.inf, high: float = math.inf
    ) -> list[float]:
        """A list separated by spaces."""
        if _LIST_OR_DECIMAL.fullmatch(text := self.text(key)):
            raise self.error(
                key, f"{show(text)} could be one number or two. Use a decimal point, or a space."
            )
        return [self._number(key, word, low, high) for word in self.words(key)] or list(default)

    def integer(self, key: str, default: int, low: float = -1e15, high: float = 1e15) -> int:
        text = self.text(key)
        return self._integer(key, text, low, high) if text else default

    def integers(
        self, key: str, default: Sequence[int] = (), low: int = 0, high: int = limits.LAST_YEAR
    ) -> list[int]:
        """A list of whole numbers and spans, such as `1918 2020-2021`, in the order given."""
        found: list[int] = []
        if not default and self.text(key).lower() == "none":  # as a block shows an empty list
            return found
        for word in self.words(key):
            ends = [self._integer(key, str(end), low, high) for end in parse_span(word) or [word]]
            if ends[0] > ends[-1]:
                raise self.error(key, f"{word} runs backwards. Put the lower end first.")
            limits.OPTION_NUMBERS.check(len(found) + ends[-1] - ends[0] + 1)
            found += range(ends[0], ends[-1] + 1)
        return found or list(default)

    def span(self, key: str) -> Span | None:
        return Argument(f"options, {key}", self.text(key)).span()

    def seed(self) -> int:
        return self.integer("seed", 1, 0, 2**32 - 1)

    def _number(self, key: str, text: str, low: float, high: float) -> float:
        if "," in text and reads_two_ways(text):
            either = f"{text.replace(',', '')} or {text.replace(',', '.')}"
            raise self.error(key, f"{show(text)} reads two ways. Write {either}.")
        number = parse_number(text, decimal_comma=True)
        if number is None:
            raise self.error(key, f"{show(text)} is not a number. Give a number.")
        if not low <= number <= high:
            raise self.error(key, out_of_range(number, low, high))
        return number

    def _integer(self, key: str, text: str, low: float, high: float) -> int:
        number = self._number(key, text, -math.inf, math.inf)
        # `1,000` and `1.000` must not pass for 1.
        if number != int(number) or "," in text or text.endswith(".000"):
            raise self.error(key, f"{show(text)} is not a plain whole number. Use digits only.")
        return int(self._number(key, text, low, high))


def with_companions(options: Sequence[Option]) -> tuple[Option, ...]:
    return tuple(dict.fromkeys(each for one in options for each in (one, *one.companions)))


def _has_column(source: Source, name: str) -> bool:
    return source.shape[0] > 1 and header_naming(source.rows, [name], loose_name) is not None


SEED = Option("seed", "Seed of the random numbers (default 1). One seed always gives one result.")


def _pairs(argument: Argument, dated: Collection[str]) -> list[tuple[str, str]]:
    """Keys and values, from cells of `key=value` text or from two columns.

    Only the `dated` keys take a date. Under any other, Excel has made it from text such as 1-4.
    """

    def text_at(row: int, column: int) -> str:
        cell, key = argument.rows[row][column], header_key(str(argument.rows[row][0]))
        if isinstance(cell, datetime.date) and key in dated:
            return f"{cell:%Y-%m-%d}"
        return argument.convert(row, column, to_label)

    filled = argument.filled()
    limits.OPTION_TEXT.check(sum(len(str(argument.rows[row][column])) for row, column in filled))
    labels = {position: text_at(*position) for position in filled}
    if argument.shape[1] == 2 and not any("=" in labels.get((row, 0), "") for row, _ in filled):
        pairs = []
        for row in sorted({row for row, _ in filled}):
            if is_blank(argument.rows[row][0]):
                raise argument.error_at(row, 0, "a value has no key. Name the option here.")
            pairs.append((labels[row, 0], labels.get((row, 1), "")))
        headed = bool(pairs) and tuple(map(header_key, pairs[0])) in _HEADINGS
        return pairs[headed:]
    pairs = []
    for position, label in labels.items():
        for part in filter(str.strip, label.replace("\n", ";").split(";")):
            key, equals, value = part.partition("=")
            if not key.strip():
                raise argument.error_at(*position, f"{show(part)} has no key. Write key=value.")
            if "=" in value:
                raise argument.error_at(
                    *position, f"{show(part)} holds two options. Put a semicolon between them."
                )
            # A bare key, such as `curtate`, switches it on.
            if not equals and not key.strip().replace("_", "").isalpha():
                raise argument.error_at(
                    *position, f'{show(part)} is not an option. Write "key=value; key=value".'
                )
            pairs.append((key.strip(), value.strip() if equals else "true"))
    return pairs
