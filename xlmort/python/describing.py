"""The functions and their arguments, as tables."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from xlmort.errors import XlmortError, suggest
from xlmort.python.functions import by_name
from xlmort.tables.report import Report
from xlmort.wording import formula_name

if TYPE_CHECKING:
    import pandas as pd

_OTHER_FORMULAS = {"improvements": "project"}


def describe(name: str | Callable[..., object] | None = None) -> "pd.DataFrame":
    """The functions and their formulas; or one function's arguments, with their defaults.

    Args:
        name: A function, its name, or its formula's name. Default: list all.

    >>> xlmort.describe("life_expectancy")["argument"].tolist()[:4]
    ['rates', 'age', 'year', 'curtate']
    """
    functions = {
        own: (
            formula_name(_OTHER_FORMULAS.get(own, own)),
            each.say(each.declared.docstring.summary),
        )
        for own, each in by_name().items()
    }
    functions["describe"] = formula_name("describe"), "Lists the functions, or describes one."
    if name is None:
        listed = sorted([own, *rest] for own, rest in functions.items())
        return Report.from_rows([["function", "formula", "summary"], *listed]).to_frame()
    asked = name if isinstance(name, str) else name.__name__
    wanted = next((x for x in functions if asked.upper() in (x.upper(), formula_name(x))), None)
    if wanted is None:
        what = f"no function is called {asked!r}."
        raise XlmortError(what, suggest(asked, functions), where="name")
    helps = {"name": "A function, its name, or its formula's name. Default: list all."}
    if function := by_name().get(wanted):
        helps = {key: function.say(each.help) for key, each in function.parameters.items()}
    return Report.of({"argument": helps, "help": helps.values()}).to_frame()
