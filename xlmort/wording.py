"""Messages that each host words in its own terms.

The engine writes `"Extend it with " + function("close") + "."`. A formula's user then reads
MORT_CLOSE, and a Python user reads xlmort.close. Join such text with `+`: an f-string keeps only
the formula's wording.
"""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self, TypeAlias

_FORMULAS_WITH_OTHER_NAMES = {
    "actual_to_expected": "AE",
    "crude_rates": "CRUDE",
    "describe": "HELP",
    "experience_from_grids": "EXPERIENCE",
    "fitted_rates": "FITTED",
    "life_expectancy": "EX",
    "published_table": "TABLE",
    "search_tables": "TABLES",
    "value_at_risk": "VAR",
}


@dataclass(frozen=True)
class Term:
    """Something that the hosts have different words for."""

    kind: Literal["function", "option", "key", "setting", "filter", "value", "place", "phrase"]
    name: str
    value: Any = None


Host: TypeAlias = Callable[[Term], str]


def in_formulas(term: Term) -> str:
    match term.kind:
        case "function":
            return formula_name(term.name)
        case "option":
            return f"the option {term.name}"
        case "setting" | "filter":
            return f'"{term.name}={option_text(term.value)}"'
        case "value":
            return option_text(term.value)
        case "place":
            return f"options, {term.name}" if term.name else "options"
        case "key" | "phrase":
            return term.name


def in_python(term: Term) -> str:
    match term.kind:
        case "function":
            return f"xlmort.{term.name}"
        case "option":
            return f"the keyword {term.name}"
        case "key":
            return term.name
        case "setting":
            return f"{term.name}={python_text(term.value)}"
        case "filter":
            return f"where={python_text({term.name: term.value})}"
        case "value":
            return python_text(term.value)
        case "place":
            return term.name or "where"
        case "phrase":
            return str(term.value)


class Words(str):
    """Text with terms in it. As a plain string it is in a formula's words."""

    parts: tuple[str | Term, ...]

    def __new__(cls, *parts: str | Term) -> Self:
        flat = tuple(part for each in parts for part in getattr(each, "parts", (each,)))
        words = super().__new__(cls, _spelt(flat, in_formulas))
        words.parts = flat
        return words

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.parts

    def __add__(self, other: str) -> "Words":
        return Words(self, other)

    def __radd__(self, other: str) -> "Words":
        return Words(other, self)


def worded(text: str, host: Host) -> str:
    """Plain text in a host's own terms."""
    return _spelt(text.parts, host) if isinstance(text, Words) else text


def function(name: str) -> Words:
    """A public function, by its name in Python."""
    return Words(Term("function", name))


def option(key: str) -> Words:
    """`the option end`, or `the keyword end`."""
    return Words(Term("option", key))


def option_name(key: str) -> Words:
    """`lambda`, or `lambda_`."""
    return Words(Term("key", key))


def setting(**given: object) -> Words:
    """One option with a value, as the user would write it."""
    ((key, value),) = given.items()
    return Words(Term("setting", key, value))


def unquoted(**given: object) -> Words:
    """A setting that a formula's message shows without quotation marks."""
    ((key, value),) = given.items()
    return phrase(f"{key}={option_text(value)}", in_python(Term("setting", key, value)))


def settings(**given: object) -> Words:
    """Several options that are given together."""
    in_cells = "; ".join(f"{key}={option_text(value)}" for key, value in given.items())
    keywords = ", ".join(f"{key}={python_text(value)}" for key, value in given.items())
    return phrase(f'"{in_cells}"', keywords)


def keeping(column: str, wanted: object) -> Words:
    """A filter, as the user would write it."""
    return Words(Term("filter", column, wanted))


def written(value: object) -> Words:
    """A value, as the user would write it: `55-89`, or `(55, 89)`."""
    return Words(Term("value", "", value))


def among_options(key: str = "") -> Words:
    """Where an option was given; or with no key, where the filters were."""
    return Words(Term("place", key))


def phrase(formulas: str, python: str) -> Words:
    """Advice that differs as a whole between the hosts."""
    return Words(Term("phrase", formulas, python))


def formula_name(python_name: str) -> str:
    """`life_table` is MORT_LIFETABLE."""
    usual = python_name.replace("_", "").upper()
    return f"MORT_{_FORMULAS_WITH_OTHER_NAMES.get(python_name, usual)}"


def option_text(value: object) -> str:
    """A value as it is written after `key=`. A tuple is a span, and a list is several values."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime.date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, Mapping):
        return " ".join(f"{key}:{option_text(each)}" for key, each in value.items())
    if isinstance(value, tuple | list):
        return ("-" if isinstance(value, tuple) else " ").join(map(option_text, value))
    return str(value)


def python_text(value: object) -> str:
    """A value as it is written in Python, with double quotes as in the manual."""
    if isinstance(value, str):
        return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
    if isinstance(value, Mapping):
        pairs = (f"{python_text(key)}: {python_text(each)}" for key, each in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(python_text, value)) + "]"
    return repr(value)


def _spelt(parts: tuple[str | Term, ...], host: Host) -> str:
    return "".join(part if isinstance(part, str) else host(part) for part in parts)
