"""Which classes of a column a filter such as `sex=M` or `age=60-69` keeps."""

import re
from collections.abc import Sequence

import numpy as np

from xlmort.arrays import BoolArray
from xlmort.errors import listing, option_error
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
from xlmort.wording import function

_Ends = tuple[float, float]


def passing_classes(name: str, header: str, wanted: str, classes: Sequence[str]) -> BoolArray:
    """`name` is what the filter calls the column that is headed `header`."""
    keys = [class_key(name, label) for label in classes]
    passes = np.zeros(len(keys), dtype=bool)
    whole = class_key(name, wanted) in keys or _span_of(wanted)
    words = re.sub(r",\s", " ", wanted).split() or [""]
    known = set(keys)
    for word in [wanted] if whole else rejoined(words, lambda run: class_key(name, run) in known):
        wanted_key = class_key(name, word)
        if usual_name(name) == "sex":
            wanted_key = _sex_key(name, header, word, classes)
        matches = np.array([key == wanted_key for key in keys], dtype=bool)
        if not matches.any() and (span := _span_of(word)):
            matches = np.array([_is_within(key, span, name, word) for key in keys])
        if not matches.any():
            raise option_error(
                "", f"no row has {name}={word}. The column holds: {listing(classes)}."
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
