"""The pages and the stub that derive from the code."""

import importlib
import pkgutil

import xlmort
from tests.docs.stub import stub
from tests.shared import PROJECT
from xlmort import limits
from xlmort.cells import registry
from xlmort.declaring import Category

_NOTICE = "<!-- Generated: change the source, then run `python -m tests.derived`. -->"
_FUNCTIONS = """# Function reference

`[x]` is optional. Options are text such as `"clip=3; link=logit"`, or a two-column range; lists in
them are separated by spaces. An option that is unknown, or would have no effect, is an error.
[Data shapes](data.md) says what ranges may hold. `MORT_HELP` shows this page in a sheet.

A failure is an Excel error. A function that returns a table puts the reason in the cell to the
right, and `MORT_WHY(cell)` gives the reason for any. Where a scalar argument is given a range, the
result fills a range too, and only the bad cells fail.

The examples use these names, for simulated data:

| Name | Holds |
|---|---|
| `Experience` | year, age, sex, deaths and exposure, at ages 0-100 in 1980-2024 |
| `DeathGrid`, `ExposureGrid` | the same for men aged 55-89, with ages down and years across |
| `Fit` | `MORT_FIT(Experience, "LC", "55-89", , "sex=M")` |
| `Rates` | `MORT_CLOSE(MORT_PROJECT(Fit, 100))` |
| `Policies` | an in-force file, with years of issue, death and lapse |
| `Portfolio` | term, whole-life and annuity policies to value |
| `Lives` | age, sex, smoker, bmi, diabetes, deaths and exposure, a row a life |
| `Causes` | deaths by year, sex, age band and cause |
"""
_LIMITS = f"""# Limits

Input past a limit is refused at once, with a message that says what to change.

Ages run from 0 to {limits.OLDEST_AGE}, and years from {limits.FIRST_YEAR} to {limits.LAST_YEAR}.
XML that declares entities is refused. No worksheet function reads a file that a cell names, or
evaluates a cell's text. Seconds are rough estimates, made before any work starts.

| The most | Of |
|---:|---|
"""


def _row(*cells):
    return "| " + " | ".join(cell.replace("|", "\\|").replace("*", "\\*") for cell in cells) + " |"


def _entry(function):
    lines = [f"### {function.name}", "", f"`{function.signature}`", "", function.summary, ""]
    rows = [_row(f"`{p.name}`", p.help) for p in function.parameters if p is not registry.OPTIONS]
    rows += [_row(f"`{option.key}=`", option.help) for option in function.options]
    if function.filters:
        rows.append(_row("a column's name", "Keeps the rows with that value, as in `sex=M`."))
    if rows:
        lines += ["| Argument or option | Meaning |", "|---|---|", *rows, ""]
    return [*lines, f"    {function.example}", ""]


def functions_page():
    index, entries = ["| Topic | Functions |", "|---|---|"], []
    for category in Category:
        members = [each for each in registry.all_functions() if each.category == category]
        links = (f"[{each.name[5:]}](#{each.name.lower()})" for each in members)
        index.append(_row(category, ", ".join(links)))
        entries += [f"## {category}", "", *(line for each in members for line in _entry(each))]
    return "\n".join([_NOTICE, _FUNCTIONS, *index, "", *entries])


def every_limit():
    """Those of limits.py, then those that stand beside the one module that checks them."""
    names = [each.name for each in pkgutil.walk_packages(xlmort.__path__, "xlmort.")]
    holders = [name for name in names if "Limit(" in _source(name)]
    modules = [limits, *map(importlib.import_module, holders)]
    values = (value for module in modules for value in vars(module).values())
    return list(dict.fromkeys(value for value in values if isinstance(value, limits.Limit)))


def _source(module):
    path = PROJECT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.exists() else ""


def limits_page():
    rows = (_row(f"{each.most:,}", each.what) for each in every_limit())
    return f"{_NOTICE}\n{_LIMITS}" + "\n".join(rows) + "\n"


PAGES = {
    PROJECT / "xlmort/__init__.pyi": stub,
    PROJECT / "docs/functions.md": functions_page,
    PROJECT / "docs/limits.md": limits_page,
}
