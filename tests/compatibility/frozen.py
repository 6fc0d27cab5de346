"""What has been released, and so must keep working.

`python -m tests.derived` freezes today's signatures and defaults beside those of
earlier releases, and any new kind or version of block. It never replaces a frozen block, and
refuses to freeze a signature that breaks an earlier one.
"""

import argparse
import inspect
import json
import sys
from dataclasses import astuple, is_dataclass
from pathlib import Path

import xlmort
from tests import examples
from xlmort.cells import registry
from xlmort.cli import build_parser
from xlmort.excel import call

RELEASED = Path(__file__).with_name("signatures.json")
SIGNATURES = Path(__file__).with_name("signatures-0.3.0.json")
DEFAULTS = Path(__file__).with_name("defaults-0.3.0.json")
BLOCKS = Path(__file__).with_name("blocks")


def signatures():
    """For each name: its ordered arguments (with `?` if optional) and its keys or flags."""
    found = {}
    for function in registry.all_functions():
        ordered = [each.name + "?" * each.optional for each in function.parameters]
        found[function.name] = [ordered, sorted(each.key for each in function.options)]
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    for name, parser in commands.choices.items():
        positional = (each for each in parser._actions if not each.option_strings)
        ordered = [each.dest + "?" * (each.nargs in ("?", "*")) for each in positional]
        flags = [flag + "!" * a.required for a in parser._actions for flag in a.option_strings]
        found[f"xlmort {name}"] = [ordered, flags]
    public = {f"xlmort.{name}": getattr(xlmort, name) for name in xlmort.__all__}
    public["xlmort.excel.call"] = call
    public["xlmort.Experience.from_rows"] = xlmort.Experience.from_rows
    public["xlmort.Experience.within"] = xlmort.Experience.within
    return found | {name: _python_signature(value) for name, value in public.items()}


def defaults():
    """For each formula, the default of each optional argument and option, as plain data."""

    def plain(value):
        return list(astuple(value)) if is_dataclass(value) else value

    found = {
        function.name: {
            each.key: plain(each.default)
            for each in (*function.parameters, *function.options)
            if each.optional and each is not registry.OPTIONS
        }
        for function in registry.all_functions()
    }
    return json.loads(json.dumps(found))


def moved(released, current):
    """The defaults of `released` that are others in `current`."""
    return [
        f"{name}: {key} was {default}, and is {current.get(name, {}).get(key)}"
        for name, own in released.items()
        for key, default in own.items()
        if current.get(name, {}).get(key) != default
    ]


def _python_signature(value):
    if not callable(value) or value in (xlmort.XlmortError, xlmort.Fit):
        return [[], []]
    parameters = inspect.signature(value).parameters.values()
    named = [each for each in parameters if each.kind is each.KEYWORD_ONLY]
    return [
        [p.name + "?" * (p.default is not p.empty) for p in parameters if p not in named],
        sorted(p.name + "!" * (p.default is p.empty) for p in named),
    ]


def breaks(released, current):
    """How `current` would break a caller of `released`. A `!` marks a key that is required."""
    problems = [f"{name} is gone" for name in released.keys() - current.keys()]
    for name in released.keys() & current.keys():
        (old, old_keys), (new, new_keys) = released[name], current[name]
        kept = len(new) >= len(old) and all(
            n in (o, f"{o}?") for o, n in zip(old, new, strict=False)
        )
        if not kept or not all(added.endswith("?") for added in new[len(old) :]):
            problems.append(f"{name} took {old}, and takes {new}")
        lost = {key for key in old_keys if not {key, key.rstrip("!")} & set(new_keys)}
        if changed := lost | {key for key in new_keys if key.endswith("!")} - set(old_keys):
            problems.append(f"{name} has lost or now requires {sorted(changed)}")
    return problems


def _blocks():
    """A small block of each kind from simulated data, and calls that use it."""
    data = examples.ranges()
    experience, lives = data["Experience"], data["Lives"]
    spans, projected = ("70-77", "2008-2024"), ["MORT_PROJECT", 3]
    yield (
        call("MORT_FIT", experience, "RH", *spans, "sex=M; clip=2; exclude=2020"),
        [
            projected,
            ["MORT_PROJECT", 3, "jumpoff=observed; history=true"],
        ],
    )
    forecast = call("MORT_FORECAST", experience, *spans, "sex=M")
    yield forecast, [projected, ["MORT_FITTED"]]
    yield call("MORT_FIT", experience, "APCI", *spans, "sex=M"), [["MORT_FITTED"]]
    yield call("MORT_ENSEMBLE", experience, "LC M6", *spans, "sex=M"), [projected]
    yield call("MORT_COHERENT", experience, "sex", *spans), [[*projected, "group=F"]]
    yield call("MORT_NEURAL", experience, spans[0], "sex=M; year=2015-2024"), [projected]
    yield (
        call("MORT_GLM", lives, "deaths ~ age + sex + smoker*diabetes"),
        [
            ["MORT_PREDICT", lives[:9]],
            ["MORT_SCORECARD"],
        ],
    )
    yield call("MORT_TREE", lives, "age sex smoker bmi"), [["MORT_PREDICT", lives[:9]]]
    yield call("MORT_KNN", data["Causes"], "cause", "age deaths"), [["MORT_GET", "confusion"]]


def _write(path, content):
    """JSON with a line for each entry, so that a difference can be read."""

    def line(entry):
        return json.dumps(entry, default=str)  # an error value becomes its code

    if isinstance(content, dict):
        lines = ",\n".join(f"{line(key)}: {line(value)}" for key, value in sorted(content.items()))
        path.write_text(f"{{\n{lines}\n}}\n")
    else:
        path.write_text("[\n" + ",\n".join(map(line, content)) + "\n]\n")


def freeze():
    problems = breaks(json.loads(RELEASED.read_text()), signatures())
    if SIGNATURES.exists():
        problems += breaks(json.loads(SIGNATURES.read_text()), signatures())
        problems += moved(json.loads(DEFAULTS.read_text()), defaults())
    if problems:
        sys.exit("\n".join(problems))
    _write(SIGNATURES, signatures())
    _write(DEFAULTS, defaults())
    BLOCKS.mkdir(exist_ok=True)
    for block, uses in _blocks():
        path = BLOCKS / f"{'-'.join(block[0][0].split()[1:])}.json"
        if not path.exists():
            _write(path, block)
            results = [[use, call(use[0], block, *use[1:])] for use in uses]
            _write(path.with_suffix(".uses.json"), results)
