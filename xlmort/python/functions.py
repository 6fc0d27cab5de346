"""Each declared function as a plain Python function, with every option as a keyword."""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

from xlmort import library
from xlmort.declaring import FORMULAS_ONLY, Function, Kind
from xlmort.declaring.functions import declared_in
from xlmort.declaring.kinds import one, several
from xlmort.declaring.options import Given
from xlmort.declaring.parameters import Parameter
from xlmort.errors import XlmortError, blaming_option
from xlmort.python import results
from xlmort.tables.filters import Labels, by_key
from xlmort.tables.reading.selection import Filters
from xlmort.tables.source import Source
from xlmort.tables.values import to_label
from xlmort.wording import Term, formula_name, in_python, option_text, worded

_HELP_WIDTH = 96


class _Where(Kind):
    accepts = "Where"

    def read(self, value: Any) -> dict[str, str]:
        if not isinstance(value, Mapping):
            raise XlmortError(
                f"it is a {type(value).__name__}.",
                'Give a dict of columns and values, such as {"sex": "M"}.',
            )
        return by_key((str(column), self._wanted(wanted)) for column, wanted in value.items())

    def _wanted(self, wanted: object) -> str:
        if isinstance(wanted, str):
            return wanted.strip()
        if isinstance(wanted, range) and wanted.step == 1 and wanted:
            wanted = (wanted[0], wanted[-1])
        labels = [to_label(one(each)) for each in several(wanted)]
        if not labels:
            raise XlmortError("an empty list would keep no row.", "Name the classes to keep.")
        if not isinstance(wanted, tuple):
            return Labels(labels)
        if len(wanted) != 2 or any(isinstance(end, str) for end in wanted):
            raise XlmortError(
                f"{wanted!r:.40} is not a span.",
                "Give its first and last, such as (55, 89). A list keeps several classes.",
            )
        return Labels([option_text(tuple(labels))])


WHERE = Parameter(
    "where",
    _Where(),
    None,
    'The rows to keep, by column: a value, a list or a span, as in {"sex": "M", "age": (60, 69)}.',
)


@dataclass(frozen=True)
class PythonFunction:
    declared: Function

    @cached_property
    def arguments(self) -> dict[str, Parameter]:
        return {x.name: x for x in self.declared.arguments if x.only is not FORMULAS_ONLY}

    @cached_property
    def options(self) -> dict[str, Parameter]:
        """By keyword."""
        options = (each for each in self.declared.options if each.only is not FORMULAS_ONLY)
        return {self.declared.keywords.get(each.name, each.name): each for each in options}

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        return (
            self.arguments | self.options | ({WHERE.name: WHERE} if self.declared.filters else {})
        )

    @property
    def result_type(self) -> str:
        return self.declared.python_results.get("") or results.TYPES[self.declared.results[0]]

    @cached_property
    def signature(self) -> inspect.Signature:
        keywords = self.declared.keywords.values()
        listed = [
            inspect.Parameter(
                name,
                inspect.Parameter.POSITIONAL_OR_KEYWORD
                if name in self.arguments and name not in keywords
                else inspect.Parameter.KEYWORD_ONLY,
                default=each.default if each.optional else inspect.Parameter.empty,
                annotation=_Type(each.kind.accepts + " | None" * (each.default is None)),
            )
            for name, each in self.parameters.items()
        ]
        return inspect.Signature(listed, return_annotation=_Type(self.result_type))

    def say(self, text: str) -> str:
        return worded(text, self._word)

    @property
    def docstring(self) -> str:
        docstring, name = self.declared.docstring, self.declared.name
        formula = "" if self.declared.only else f" In a sheet it is {formula_name(name)}."
        entries = [
            textwrap.fill(
                f"    {name}: {self.say(each.help)}", _HELP_WIDTH, subsequent_indent=" " * 8
            )
            for name, each in self.parameters.items()
        ]
        summary = textwrap.fill(self.say(docstring.summary) + formula, _HELP_WIDTH)
        return "\n\n".join([summary, "\n".join(["Args:", *entries]), docstring.rest])

    def call(self, values: Mapping[str, Any]) -> Any:
        """`values` are by the names in the signature. None takes a default."""
        try:
            return self._call(values)
        except XlmortError as problem:
            raise problem.worded(self._word) from None

    def _call(self, values: Mapping[str, Any]) -> Any:
        arguments = {}
        for name, each in self.arguments.items():
            if not each.kind.is_left_out(values.get(name)):
                arguments[name] = each.kind.take(name, values[name])
            elif not each.optional:
                raise XlmortError("it is empty or missing.", "Give it.", where=name)
        options = {
            self.options[keyword].name: value
            for keyword, value in values.items()
            if keyword in self.options and not self.options[keyword].kind.is_left_out(value)
        }
        with blaming_option(""):
            wanted = WHERE.kind.read({} if values.get("where") is None else values["where"])
        tables = [each for each in arguments.values() if isinstance(each, Source)]
        defaults = [x.name for x in self.options.values() if _is_default(x, options.get(x.name))]
        given = Given(options, Filters(wanted, tables, list(self.options)), harmless=defaults)
        result = self.declared.run(arguments, given)
        given.refuse_unused()
        return results.as_python(result, values)

    def _word(self, term: Term) -> str:
        if term.kind in ("option", "key", "setting", "place"):
            keyword = next((x for x, each in self.options.items() if each.key == term.name), None)
            term = replace(term, name=keyword or term.name)
        return in_python(term)


class _Type(str):
    """An annotation that `help` shows without quotation marks."""

    __repr__ = str.__str__


def _is_default(option: Parameter, value: object) -> bool:
    if value is None or option.default is None:
        return False
    with blaming_option(option.key):
        return bool(option.kind.read(value) == option.default)


@cache
def by_name() -> dict[str, PythonFunction]:
    declared = (each for each in declared_in(library) if each.only is not FORMULAS_ONLY)
    return {each.name: PythonFunction(each) for each in sorted(declared, key=lambda x: x.name)}


def plain_function(function: PythonFunction) -> Callable[..., Any]:
    """A real function of `xlmort`, so that `help`, `inspect` and `pickle` treat it as any other."""
    name, signature = function.declared.name, function.signature

    def call(*args: Any, **kwargs: Any) -> Any:
        try:
            values = signature.bind(*args, **kwargs).arguments
        except TypeError as problem:
            raise TypeError(f"{name}() {problem}") from None
        return function.call(values)

    call.__name__ = call.__qualname__ = name
    call.__module__, call.__doc__ = "xlmort", function.docstring
    vars(call).update(__signature__=signature, __wrapped__=function.declared.body)
    return call
