"""The one exception that bad input raises, and helpers for wording it."""

import difflib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import numpy as np

from xlmort.arrays import BoolArray
from xlmort.wording import Host, among_options, phrase, worded

_OPTIONS = "options"


class XlmortError(ValueError):
    """Input that cannot give a trustworthy answer.

    `where` is the argument, cell or option at fault, if there is one. `what` says what is wrong
    with it, and `cure` how to mend it. `about` is the argument that `where` lies in.
    """

    def __init__(self, what: str = "", cure: str = "", *, where: str = "", about: str = "") -> None:
        self.what, self.cure, self.where, self.about = what, cure, where, about or where
        super().__init__(self.message)

    def __str__(self) -> str:
        return self.message

    @property
    def message(self) -> str:
        """The whole of it with its terms kept, for a note or for part of another error."""
        said = self.what + " " + self.cure if self.cure else self.what
        return self.where + ": " + said if self.where else said

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self)!r})"

    def at(self, where: str, about: str = "") -> "XlmortError":
        """The same fault, put down to another place."""
        return XlmortError(self.what, self.cure, where=where, about=about)

    def within(self, where: str, about: str = "") -> "XlmortError":
        """The same fault inside a wider place, unless it already names that or an option."""
        if self.about in (about or where, _OPTIONS):
            return self
        return self.at(where + ": " + self.where if self.where else where, about or where)

    def after(self, context: str) -> "XlmortError":
        """The same fault, with some words before what is wrong."""
        return XlmortError(context + self.what, self.cure, where=self.where, about=self.about)

    def worded(self, host: Host) -> "XlmortError":
        what, cure, where = (worded(each, host) for each in (self.what, self.cure, self.where))
        return XlmortError(what, cure, where=where, about=self.about)


def option_error(key: str, what: str, cure: str = "") -> XlmortError:
    """A fault in an option; or with no key, in the filters."""
    return XlmortError(what, cure, where=among_options(key), about=_OPTIONS)


@contextmanager
def blaming(argument: str) -> Iterator[None]:
    """A context in which errors are put down to an argument."""
    try:
        yield
    except XlmortError as problem:
        raise problem.within(argument) from None


@contextmanager
def blaming_option(key: str) -> Iterator[None]:
    try:
        yield
    except XlmortError as problem:
        raise problem.within(among_options(key), _OPTIONS) from None


class Faults:
    """Why single rows of a batch fail, so that the other rows can still be answered."""

    def __init__(self, size: int) -> None:
        self.failed: BoolArray = np.zeros(size, dtype=bool)
        self.problems: dict[int, XlmortError] = {}
        self.reasons: dict[int, str] = {}

    def flag(self, where: BoolArray, problem: Callable[[int], XlmortError | str]) -> None:
        """Fail the rows marked in `where`. A row keeps the first problem that it is given."""
        for row in np.flatnonzero(where & ~self.failed).tolist():
            self.add(row, problem(row))

    def add(self, row: int, problem: XlmortError | str) -> None:
        self.failed[row] = True
        if row not in self.problems:
            self.problems[row] = XlmortError(problem) if isinstance(problem, str) else problem
            self.reasons[row] = problem.message if isinstance(problem, XlmortError) else problem

    def raise_first(self) -> None:
        if self.problems:
            raise self.problems[min(self.problems)]


def listing(items: Iterable[object], most: int = 12) -> str:
    """`a, b, c and 4 more`, for messages."""
    words = [str(item) for item in items]
    shown = ", ".join(words[:most])
    return shown if len(words) <= most else f"{shown} and {len(words) - most} more"


def suggest(word: str, choices: Iterable[str]) -> str:
    """The cure for an unknown word: the nearest choice if one is near, then all of them."""
    by_lower = {choice.lower(): choice for choice in choices}
    if not by_lower:
        return "Remove it."
    near = difflib.get_close_matches(word[:100].lower(), by_lower, n=1)
    hint = f"Did you mean '{by_lower[near[0]]}'? " if near else ""
    return f"{hint}Choose from: {listing(by_lower.values(), 20)}."


def spans(numbers: Iterable[int]) -> str:
    """Whole numbers as runs: `1961-1963 1970`."""
    runs: list[list[int]] = []
    for number in sorted({int(number) for number in numbers}):
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return " ".join(str(low) if low == high else f"{low}-{high}" for low, high in runs)


def setting_years(key: str, years: Iterable[int], weight: int | None = None) -> str:
    """An option that lists some years, or that gives them all one weight."""
    listed = sorted({int(year) for year in years})
    if weight is None:
        return phrase(f'"{key}={spans(listed)}"', f"{key}={listed}")
    return phrase(f'"{key}={spans(listed)}:{weight}"', f"{key}={dict.fromkeys(listed, weight)}")
