"""Which classes of a column a filter such as `sex=M` or `age=60-69` keeps."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Self

import numpy as np

from xlmort.arrays import BoolArray
from xlmort.errors import XlmortError, listing, option_error, suggest
from xlmort.tables.age_bands import parse_age_band
from xlmort.tables.spelling import (
    class_key,
    header_key,
    loose_name,
    parse_number,
    parse_open_age,
    parse_span,
    rejoined,
    usual_name,
)
from xlmort.tables.values import show
from xlmort.wording import function, keeping, phrase

_Ends = tuple[float, float]
_PAIR = re.compile(r'(?:(?<=[=, ])"[^"]*"|[^;\n])+')
_COMPARISON = re.compile(r"(?:[<>!~\u2260\u2264\u2265]=?|=)$")
_SYNTAX = phrase('Write "key=value; key=value".', 'Write "column=class; column=class".')
_QUOTED = re.compile(r'"([^"]*)",?')
_WORD = re.compile(r'"[^"]*",?(?!\S)|\S+')


class Labels(str):
    """Classes that were given one by one. As text, it is a filter that means the same."""

    labels: tuple[str, ...]

    def __new__(cls, labels: Iterable[str]) -> Self:
        labels = tuple(labels)
        quoted = (f'"{label}"' if re.search("[,;=]", label) else label for label in labels)
        text = super().__new__(cls, ", ".join(quoted))
        text.labels = labels
        return text

    def __getnewargs__(self) -> tuple[tuple[str, ...]]:  # type: ignore[override]
        return (self.labels,)


def pairs_in(text: str) -> Iterator[tuple[str, str]]:
    """The keys and values of `sex=M; age=60-69`. A key alone, such as `curtate`, is true."""
    for part in filter(str.strip, _PAIR.findall(text)):
        key, equals, value = part.partition("=")
        if not key.strip():
            raise XlmortError(f"{show(part)} has no key.", _SYNTAX)
        if "=" in _QUOTED.sub("", value):
            raise XlmortError(f"{show(part)} holds two options.", "Put a semicolon between them.")
        if not equals and not key.strip().replace("_", "").isalpha():
            raise XlmortError(f"{show(part)} is not an option.", _SYNTAX)
        yield key.strip(), value.strip() if equals else "true"


def by_key(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Keys are matched without their punctuation, so `sex!=M` must not pass for `sex=M`."""
    found: dict[str, str] = {}
    for key, value in pairs:
        if _COMPARISON.search(key):
            raise XlmortError(
                f"{show(key)} makes a comparison, but only = is understood.",
                "Name what to keep, as in "
                + keeping("sex", "F")
                + " or "
                + keeping("age", "65+")
                + ".",
            )
        if header_key(key) in map(header_key, found):
            raise XlmortError(f"'{key}' is given twice.", "Keep one.")
        found[key] = value
    return found


def labels_in(name: str, wanted: str, classes: Sequence[str]) -> Sequence[str]:
    """The labels that a filter lists. Commas part them, as do spaces where that is plain."""
    if isinstance(wanted, Labels):
        return wanted.labels
    known = {class_key(name, label) for label in classes}

    def is_known(run: str) -> bool:
        return class_key(name, run) in known or class_key(name, run.removesuffix(",")) in known

    if class_key(name, wanted) in known or _span_of(wanted):
        return [wanted]
    runs, labels = rejoined(_WORD.findall(wanted), is_known), []
    for before, run, after in zip([",", *runs], runs, [*runs[1:], ""], strict=False):
        stands_alone = before.endswith(",") and (run.endswith(",") or not after)
        if " " in run and not stands_alone and all(map(is_known, run.split())):
            raise option_error(
                "",
                f"in {name}={wanted}, {show(run)} could be one class or several.",
                phrase("Put a comma after each class.", "Give a list of classes."),
            )
        if class_key(name, run) not in known:
            run = quoted[1] if (quoted := _QUOTED.fullmatch(run)) else run.removesuffix(",")
        labels.append(run)
    return list(filter(None, labels)) or [""]


def passing_classes(name: str, header: str, wanted: str, classes: Sequence[str]) -> BoolArray:
    """`name` is what the filter calls the column that is headed `header`."""
    keys = [class_key(name, label) for label in classes]
    passes = np.zeros(len(keys), dtype=bool)
    for word in labels_in(name, wanted, classes):
        wanted_key = class_key(name, word)
        if usual_name(name) == "sex":
            wanted_key = _sex_key(name, header, word, classes)
        matches = np.array([key == wanted_key for key in keys], dtype=bool)
        if not matches.any() and (span := _span_of(word)):
            matches = np.array([_is_within(key, span, name, word) for key in keys])
        if not matches.any():
            raise option_error(
                "", f"no row has {name}={word}.", f"The column holds: {listing(classes)}."
            )
        passes |= matches
    return passes


def _sex_key(name: str, header: str, word: str, classes: Sequence[str]) -> str:
    """H and V depend on the language; beside them M can be mujer or mulher, a woman."""
    key, letters = class_key(name, word), {label.casefold() for label in classes}
    is_dutch = header_key(header) == "geslacht"
    if word.casefold() in letters - {"m"}:
        return key
    if "v" in letters and is_dutch:
        return "v" if key == "F" else key
    man = "h" if "h" in letters else "v" if "v" in letters and header_key(header) == "sexo" else ""
    if not man:
        return key
    if "m" not in letters:
        return man if key == "M" else key
    if word.casefold() != "m":
        return {"M": man, "F": "M"}.get(key, key)
    if header_key(name) != header_key(header):
        raise option_error(
            "",
            f"beside {man.upper()}, the M of {header} means women.",
            f"Write {name}=male or {name}=female.",
        )
    return key


def _span_of(word: str) -> _Ends | None:
    """The numbers that `60-69`, `65+` or `65` keeps."""
    lowest = parse_open_age(word)
    if lowest is not None:
        return lowest, np.inf
    return parse_span(word) or parse_span(f"{word}-{word}")


def _is_within(label: str, span: _Ends, name: str, word: str) -> bool:
    number = parse_open_age(label) or parse_number(label, decimal_comma=True)
    if number is not None:
        return span[0] <= number <= span[1]
    band = parse_age_band(label) if loose_name(name) == "age" else None
    if band is None:
        return False
    low, high = band.low, band.low if band.high is None else band.high
    if low < span[0] <= high or low <= span[1] < high:
        raise option_error(
            "",
            f"{name}={word} cuts through the band {band}.",
            ("Choose whole bands, or turn them into single ages with " + function("ungroup") + "."),
        )
    return span[0] <= low <= span[1]


def unknown_filter(
    name: str, table: str, columns: Sequence[str], keys: Sequence[str]
) -> XlmortError:
    """For a filter that names no column. `keys` are the options that may have been meant."""
    if header_key(name) in map(header_key, keys):
        what = f"{show(name)} is not a column of {table}, but is also a keyword."
        return option_error("", what, "Give it by itself.")
    nothing = phrase("not an option, nor a column", "not a column")
    what = f"{show(name)} is " + nothing + f" of {table}."
    return option_error("", what, suggest(name, [*keys, *columns]))
