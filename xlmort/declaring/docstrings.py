"""A declaration's docstring: a summary, then `Args:`, then an example for Python.

Code in backticks is written as in Python, and each host shows it in its own terms: `fit()` for a
function, `cover="loan"` for an option, `where={"sex": "M"}` for a filter, or a value.
"""

import ast
import inspect
import re
from dataclasses import dataclass

from xlmort import wording
from xlmort.wording import Words

_ARGUMENT = re.compile(r"^    (\w+): (.*(?:\n        .*)*)", re.MULTILINE)
_SETTING = re.compile(r"\w+=")


@dataclass(frozen=True)
class Docstring:
    """`rest` is for Python alone."""

    summary: Words
    arguments: dict[str, str]
    rest: str


def docstring_of(declared: object) -> Docstring:
    paragraphs = inspect.cleandoc(declared.__doc__ or "").split("\n\n")
    listed = [each for each in paragraphs if each.startswith("Args:")]
    summary, *rest = [each for each in paragraphs if each not in listed] or [""]
    return Docstring(
        with_terms(summary),
        dict(_ARGUMENT.findall("\n".join(listed))),
        "\n\n".join(rest),
    )


def with_terms(text: str) -> Words:
    """On one line, with its code as terms."""
    pieces = " ".join(text.split()).split("`")
    return Words(*(_term(piece) if number % 2 else piece for number, piece in enumerate(pieces)))


def _term(code: str) -> str:
    if code.endswith("()"):
        return wording.function(code.removesuffix("()"))
    key, equals, text = code.partition("=") if _SETTING.match(code) else ("", "", code)
    try:
        value = ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return code
    if key == "where":
        return wording.keeping(*next(iter(value.items())))
    return wording.setting(**{key: value}) if equals else wording.written(value)
