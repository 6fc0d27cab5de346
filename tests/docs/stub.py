"""The text of xlmort/__init__.pyi, which shows type checkers each option as a keyword."""

import ast
import inspect
import re
import textwrap

import xlmort
from xlmort.python import types
from xlmort.python.functions import by_name

_HEAD = """# Generated from xlmort/library: change that, then run `python -m tests.derived`.
# fmt: off
from collections.abc import Mapping, Sequence
from typing import Any, Literal, overload

import pandas as pd

"""
_ONE_LIFE = {"Numbers": "float | Integer", "InterestRates": "Rate | pd.DataFrame"}


def _variants(function):
    """The types that differ, and the result. The last variant is the whole signature."""
    for model, result in function.declared.python_results.items():
        if model:
            yield {"model": f'Literal["{model}"]'}, result
    if function.result_type == "Values":
        yield (
            {
                name: _ONE_LIFE[each.kind.accepts]
                for name, each in function.arguments.items()
                if each.kind.accepts in _ONE_LIFE
            },
            "float",
        )
    yield {}, function.result_type


def _default(value):
    """A stub shows only short literals."""
    text = repr(value).replace("'", '"')
    try:
        ast.literal_eval(text)
    except ValueError:
        return "..."
    return text if len(text) < 40 else "..."


def _definition(function, narrowed, result):
    parts = []
    for name, each in function.signature.parameters.items():
        if each.kind is each.KEYWORD_ONLY and "*" not in parts:
            parts.append("*")
        accepts = narrowed.get(name, function.parameters[name].kind.accepts)
        accepts = re.sub(r"^int\b", "Integer", accepts)
        if each.default is inspect.Parameter.empty or (name in narrowed and name == "model"):
            parts.append(f"{name}: {accepts}")
        else:
            parts.append(f"{name}: {accepts} | None = {_default(each.default)}")
    unbroken = (part.replace(" ", "\0") if len(part) < 90 else part for part in parts)
    text = f"def {function.declared.name}({', '.join(unbroken)})\0->\0{result}:\0..."
    wrapped = textwrap.fill(text, 100, subsequent_indent="    ", break_on_hyphens=False)
    return re.sub(r'"[^"]*"', lambda quoted: quoted[0].replace("\n    ", " "), wrapped).replace(
        "\0", " "
    )


def stub():
    definitions = []
    for function in by_name().values():
        variants = list(_variants(function))
        for narrowed, result in variants:
            overlaps = "  # type: ignore[overload-overlap]" * ("model" in narrowed)
            first, *rest = _definition(function, narrowed, result).split("\n")
            definitions += ["@overload"] * (len(variants) > 1) + [first + overlaps, *rest]
    body = "\n".join(definitions)
    own = [name for name in xlmort.__all__ if name not in by_name()]
    homes = {"FREE": "xlmort.models.specification", "__version__": "xlmort.version"}
    imports = [f"from {homes.get(x) or getattr(xlmort, x).__module__} import {x}" for x in own]
    used = [name for name in types.__annotations__ if re.search(rf"\b{name}\b", body)]
    imports += ["from xlmort.models.parameters import Parameters"]
    imports += [
        textwrap.fill(
            f"from {types.__name__} import ({', '.join(used)})", 100, subsequent_indent="    "
        )
    ]
    names = textwrap.fill(
        f"__all__ = {xlmort.__all__}".replace("'", '"'), 100, subsequent_indent="    "
    )
    return _HEAD + "\n".join(sorted(imports)) + f"\n\n{names}\n\n{body}\n"
