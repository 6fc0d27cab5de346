"""How people spell numbers, headers and labels. Ranges and files share these rules."""

import math
import re

from xlmort.errors import XlmortError

MISSING = frozenset({"", ".", "na", "n/a", "nan"})
TOTALS = frozenset({"total", "totals", "grand total", "all", "both", "both sexes", "persons"})
SEXES = {
    **dict.fromkeys(("m", "male", "males", "man", "men"), "M"),
    **dict.fromkeys(("f", "female", "females", "woman", "women"), "F"),
}

_SYNONYMS = {
    "year": "calendaryear yr period",
    "age": "x agex attainedage",
    "deaths": "death dx dxt d numberofdeaths deathcount",
    "exposure": "exposures ex ext e exposuretorisk exposedtorisk etr centralexposure personyears",
    "sex": "gender",
    "q": "qx",
    "m": "mx",
}
_USUAL_NAME = {other: name for name, others in _SYNONYMS.items() for other in others.split()}

_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_COMMA_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")
_DECIMAL_COMMA = re.compile(r"[+-]?([0-9]*|[1-9][0-9]{0,2}(\.[0-9]{3})+),[0-9]+([eE][+-]?[0-9]+)?")
_SPAN = re.compile(r"([0-9]{1,6})\s*(?:-|\u2013|\u2014|:|to)\s*([0-9]{1,6})")


def header_key(header: str) -> str:
    """A header without case, spaces or punctuation: `Issue.Age` and `issue age` are one key."""
    return "".join(letter for letter in header.casefold() if letter.isalnum())


def usual_name(header: str) -> str:
    """The key of a header, with usual synonyms resolved: `Dx` is `deaths`."""
    key = header_key(header)
    return _USUAL_NAME.get(key, key)


def is_missing(text: str) -> bool:
    return text.strip().casefold() in MISSING


def parse_number(text: str, *, decimal_comma: bool = False) -> float | None:
    """The number that `text` spells, or None. `4%` is 0.04.

    `1,234` reads two ways, and is refused unless the comma is known to be a decimal mark.
    """
    text = text.strip()
    divisor = 1.0
    if text.endswith("%"):
        text, divisor = text[:-1].rstrip(), 100.0
    with_thousands, with_comma = _COMMA_THOUSANDS.fullmatch(text), _DECIMAL_COMMA.fullmatch(text)
    if with_thousands and with_comma and not decimal_comma:
        raise XlmortError(
            f"'{text}' could have a decimal comma or a thousands separator. "
            "Store it as a number, not as text."
        )
    if with_comma:
        text = text.replace(".", "").replace(",", ".")
    elif with_thousands:
        text = text.replace(",", "")
    if not _PLAIN.fullmatch(text):
        return None
    number = float(text) / divisor
    return number if math.isfinite(number) else None


def parse_span(text: str) -> tuple[int, int] | None:
    """The ends of `55-89`, or None if `text` is not a span."""
    match = _SPAN.fullmatch(text.strip().lower())
    return (int(match[1]), int(match[2])) if match else None
