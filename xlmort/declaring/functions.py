"""A public function: its typed body, and what the hosts derive from that."""

import enum
import importlib
import inspect
import pkgutil
import typing
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import ModuleType
from typing import Any

from xlmort.declaring.docstrings import Docstring, docstring_of
from xlmort.declaring.options import Given, Options
from xlmort.declaring.parameters import REQUIRED, Only, Parameter
from xlmort.tables.reading.selection import Filters


class Category(enum.StrEnum):
    FITTING = "Fit and project"
    RATES = "Rates and life tables"
    EXPERIENCE = "Experience and risk"
    PRICING = "Pricing"
    HELP = "Help"


@dataclass(frozen=True, eq=False)
class Function:
    """The body's positional parameters are a formula's arguments, and its keywords are options.

    The fields after `only` keep the signatures that were released. `options_before` names the first
    argument that comes after a formula's options. `keywords` gives Python's own keyword for an
    argument, or for an option that has an argument's name. `python_results` gives Python's type of
    result where the body's does not say it, by the value of `model` or else under `""`.
    """

    body: Callable[..., Any]
    category: Category
    example: str = ""
    only: Only | None = None
    options_before: str = ""
    keywords: Mapping[str, str] = field(default_factory=dict)
    python_results: Mapping[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.body.__name__.removesuffix("_")

    @cached_property
    def docstring(self) -> Docstring:
        return docstring_of(self.body)

    @cached_property
    def results(self) -> tuple[Any, ...]:
        """The types that the body returns."""
        annotation = inspect.get_annotations(self.body)["return"]
        return typing.get_args(annotation) or (annotation,)

    @cached_property
    def arguments(self) -> tuple[Parameter, ...]:
        positional = (x for x in self._signature if x.kind is not inspect.Parameter.KEYWORD_ONLY)
        return tuple(map(self._parameter, positional))

    @cached_property
    def options(self) -> tuple[Parameter, ...]:
        """The function's own docstring may give the meaning of a group's option."""
        found: dict[str, Parameter] = {}
        own = {each.name for each in self.arguments}
        for option in filter(None, self._every_option()):
            name, first = option.name, found.get(option.name, option)
            meaning = "" if name in own else self.docstring.arguments.get(name, "")
            found[name] = replace(first.shared_with(option), meaning=meaning or first.meaning)
        return tuple(found.values())

    @cached_property
    def filters(self) -> bool:
        return None in self._every_option()

    def run(self, arguments: Mapping[str, object], given: Given) -> Any:
        """`arguments` are from `Kind.take`. The host then asks `given` to refuse what is unused."""
        keywords: dict[str, object] = dict(arguments)
        for each in self.arguments:
            if each.kind.options and each.name in arguments:
                keywords[each.name] = each.kind.options(given).settled(arguments[each.name])
        for name, keyword in self._keywords.items():
            if isinstance(keyword, type):
                keywords[name] = keyword(given)
            else:
                keywords[name] = given.filters if keyword is None else given.read(keyword)
        return self.body(**keywords)

    @cached_property
    def _signature(self) -> list[inspect.Parameter]:
        return list(inspect.signature(self.body).parameters.values())

    @cached_property
    def _keywords(self) -> dict[str, Parameter | type[Options] | None]:
        """Each is an option, a group of them, or None for the filters."""
        found: dict[str, Parameter | type[Options] | None] = {}
        for each in self._signature[len(self.arguments) :]:
            if inspect.isclass(each.annotation) and issubclass(each.annotation, Options):
                found[each.name] = each.annotation
            else:
                found[each.name] = None if each.annotation is Filters else self._parameter(each)
        return found

    def _every_option(self) -> Iterator[Parameter | None]:
        for keyword in self._keywords.values():
            yield from keyword.declared() if isinstance(keyword, type) else [keyword]
        for each in self.arguments:
            yield from each.kind.options.declared() if each.kind.options else ()

    def _parameter(self, each: inspect.Parameter) -> Parameter:
        default = REQUIRED if each.default is each.empty else each.default
        meaning = self.docstring.arguments.get(each.name, "")
        return Parameter.declared(each.name, each.annotation, default, meaning)


def formula(
    category: Category, example: str, **more: Any
) -> Callable[[Callable[..., Any]], Function]:
    """Declare a function for Python and for formulas. `example` is a formula that calls it."""
    return lambda body: Function(body, category, example, **more)


def python_only(category: Category) -> Callable[[Callable[..., Any]], Function]:
    return lambda body: Function(body, category, only=Only.PYTHON)


def declared_in(*places: ModuleType) -> list[Function]:
    """The functions of some modules, or of every module of some packages."""
    modules = list(places)
    for place in places:
        inside = pkgutil.iter_modules(getattr(place, "__path__", []), f"{place.__name__}.")
        modules += [importlib.import_module(each.name) for each in inside]
    values = (value for module in modules for value in vars(module).values())
    return list(dict.fromkeys(value for value in values if isinstance(value, Function)))
