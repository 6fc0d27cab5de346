"""Each function as a formula has it. The VBA, the wizard's help and the manual read this."""

import importlib
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Literal

from xlmort import library
from xlmort.cells.results import Measure, spills
from xlmort.declaring import PYTHON_ONLY, Function, TableOf
from xlmort.declaring.functions import declared_in
from xlmort.declaring.parameters import Parameter
from xlmort.errors import XlmortError, suggest
from xlmort.tables.rates import Rates
from xlmort.wording import formula_name

OPTIONS = Parameter(
    "options",
    TableOf(),
    None,
    'Text such as "key=value; key=value", or two columns of keys and values.',
)


@dataclass(frozen=True)
class WorksheetFunction:
    declared: Function

    @cached_property
    def name(self) -> str:
        return formula_name(self.declared.name)

    @property
    def summary(self) -> str:
        return self.declared.docstring.summary

    @property
    def category(self) -> str:
        return self.declared.category

    @property
    def example(self) -> str:
        return self.declared.example

    @property
    def filters(self) -> bool:
        """Whether an option may name a column."""
        return self.declared.filters

    @property
    def returns(self) -> Literal["table", "value"]:
        """A `table` puts the reason for a failure beside the error; a `value` fills one cell."""
        return "table" if all(map(spills, self.declared.results)) else "value"

    @cached_property
    def options(self) -> tuple[Parameter, ...]:
        """Rates can be shown in either measure."""
        shown = Measure.declared() if Rates in self.declared.results else ()
        every = filter(None, (*self.declared.options, *shown))
        return tuple(each for each in every if each.only is not PYTHON_ONLY)

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        own = [each for each in self.declared.arguments if each.only is not PYTHON_ONLY]
        if self.options or self.filters:
            names = [each.name for each in own]
            before = self.declared.options_before
            own.insert(names.index(before) if before else len(own), OPTIONS)
        return tuple(own)

    @property
    def signature(self) -> str:
        names = (f"[{each.name}]" if each.optional else each.name for each in self.parameters)
        return f"{self.name}({', '.join(names)})"


@cache
def _by_name() -> dict[str, WorksheetFunction]:
    own = importlib.import_module("xlmort.cells.functions")  # which lists the others in its help
    declared = (each for each in declared_in(library, own) if each.only is not PYTHON_ONLY)
    return {x.name: x for x in sorted(map(WorksheetFunction, declared), key=lambda x: x.name)}


def all_functions() -> tuple[WorksheetFunction, ...]:
    """Every function, by name."""
    return tuple(_by_name().values())


def find(name: str) -> WorksheetFunction:
    if (function := _by_name().get(name.strip().upper())) is None:
        raise XlmortError(f"'{name[:60]}' is not an xlmort function.", suggest(name, _by_name()))
    return function
