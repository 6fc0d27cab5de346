"""Numbers the combinations of classes that policies fall into, across batches."""

import datetime
import re
from collections.abc import Sequence

import numpy as np

from xlmort import limits
from xlmort.arrays import BoolArray, IntArray
from xlmort.errors import XlmortError, suggest
from xlmort.records.columns import Column, label
from xlmort.records.layout import Layout
from xlmort.records.released import released_role
from xlmort.records.uses import is_dated
from xlmort.tables.spelling import class_key, header_key, parse_span, rejoined, usual_name

Class = str | int | float
_PLAIN_NUMBER = re.compile(r"(0|-?[1-9][0-9]{0,14})(\.[0-9]*[1-9])?")


class Groups:
    """Spellings of a class are merged under the first: case is ignored, and `Male` is `M`."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = list(names)
        self._classes: list[dict[str, tuple[int, Class]]] = [{} for _ in names]
        self._groups: dict[tuple[int, ...], int] = {}

    def assign(self, columns: Sequence[Column], wanted: BoolArray) -> IntArray:
        """The group of each wanted row."""
        codes = [self._codes(n, column, wanted) for n, column in enumerate(columns)]
        combined = np.zeros(int(wanted.sum()), np.int64)
        for column, classes in zip(codes, self._classes, strict=True):
            combined = combined * len(classes) + column
            combined = (np.cumsum(np.bincount(combined) > 0) - 1)[combined]
            limits.GROUPS.check(combined.max(initial=0))
        example = np.zeros(combined.max(initial=-1) + 1, np.int64)
        example[combined] = np.arange(len(combined))
        numbers = [
            self._groups.setdefault(tuple(int(column[row]) for column in codes), len(self._groups))
            for row in example
        ]
        limits.GROUPS.check(len(self._groups))
        return np.array(numbers, np.int64)[combined]

    def classes(self) -> list[list[Class]]:
        """Each group's class in each column."""
        spellings = [[spelling for _, spelling in each.values()] for each in self._classes]
        return [[spellings[n][code] for n, code in enumerate(codes)] for codes in self._groups]

    def _codes(self, position: int, column: Column, wanted: BoolArray) -> IntArray:
        name, classes = self._names[position], self._classes[position]
        codes, values = column.distinct()
        used, merged = codes[wanted], np.zeros(len(values), np.int64)
        for code in np.flatnonzero(np.bincount(used)).tolist():
            if isinstance(values[code], datetime.date):
                raise XlmortError(
                    f"The column {name} holds dates, which cannot be classes.",
                    "If Excel made them from text such as 1-4, format the cells as Text and type "
                    "them again.",
                )
            text = label(values[code])
            key = class_key(name, text)
            merged[code] = classes.setdefault(key, (len(classes), as_class(text)))[0]
            if len(classes) > limits.CLASSES.most:
                raise XlmortError(
                    f"The column {name} has over {limits.CLASSES.most} classes.",
                    limits.CLASSES.cure,
                )
        return merged[used]


def grouping_columns(layout: Layout, by: Sequence[str]) -> dict[str, int | None]:
    """The position of each column that a study is grouped by, or None for one that is derived."""
    grouping: dict[str, int | None] = {}
    for name in join_words(by, [*layout.headers, "issue_age", "issue_year"]):
        derived = released_role(name, layout.use)
        if usual_name(name) in ("deaths", "exposure"):
            raise XlmortError(
                f"The result has its own {usual_name(name)}.", f"Remove {name} from by."
            )
        is_derived = derived in ("issue_age", "issue_year") and is_dated(layout)
        if (
            derived
            and is_derived
            and not any(released_role(x, layout.use) == derived for x in layout.headers)
        ):
            grouping[derived] = None
        elif usual_name(name) not in ("age", "year", "duration"):
            if (position := layout.find(name)) is None:
                choices = [*filter(None, layout.headers), "duration"]
                raise XlmortError(f"No column is called '{name[:60]}'.", suggest(name, choices))
            header = layout.headers[position]
            is_unusual = position == layout.roles.get("sex") and usual_name(
                header
            ) != "sex" == usual_name(name)
            grouping["sex" if is_unusual else header] = position
    return grouping


def join_words(words: Sequence[str], headers: Sequence[str]) -> list[str]:
    """Puts together again a header, such as `Smoker Status`, that a list split at its spaces."""
    limits.GROUPING_COLUMNS.check(len(words))
    keys = set(map(header_key, headers))
    return rejoined(words, lambda run: header_key(run) in keys)


def as_class(text: str) -> Class:
    """A number where the text plainly spells one. A code such as 007 stays text."""
    match = _PLAIN_NUMBER.fullmatch(text)
    return text if match is None else float(text) if match[2] else int(text)


def class_order(classes: Sequence[Class]) -> list[tuple[float, str]]:
    """A key that sorts numbers, and bands such as 5-9, by value and before other text."""
    return [
        ((parse_span(each) or [np.inf])[0], each.casefold())
        if isinstance(each, str)
        else (each, "")
        for each in classes
    ]
