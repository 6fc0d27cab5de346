"""Run by a bundle's own Python, once installed: its add-in's command must answer over COM.

python.exe from_bundle.py PROJECT_FOLDER
"""

import math
import re
import sys
from contextlib import closing
from pathlib import Path

from pyopenvba import ExcelFile

from xlmort.cells import registry
from xlmort.excel.addin import installation
from xlmort.excel.addin.connection import Connection
from xlmort.excel.addin.launch import Launch

_NEED_AN_EXTRA = "xlmort[tables]"


def setting(source, name):
    """The text that a function of the add-in's XlmortSettings returns."""
    expression = re.search(rf"{name} = (.*?)End Function", source, re.DOTALL)[1]
    pieces = re.findall(r'"((?:[^"]|"")*)"|ChrW\((\d+)\)', expression)
    return "".join(chr(int(code)) if code else text.replace('""', '"') for text, code in pieces)


def fit_recovers_known_rates(python):
    """Deaths that follow a Lee-Carter model exactly."""

    def rate(age, year):
        return math.exp(-10 + 0.09 * age - 0.02 * (year - 2000))

    cells = [(year, age) for year in range(2000, 2020) for age in range(60, 90)]
    rows = [(float(year), float(age), 1e5 * rate(age, year), 1e5) for year, age in cells]
    fit = python.formula("MORT_FIT", (("year", "age", "deaths", "exposure"), *rows), "LC")
    found = python.formula("MORT_Q", python.formula("MORT_FITTED", fit), 75.0, 2010.0, "measure=m")
    assert math.isclose(found, rate(75, 2010), rel_tol=1e-6), (found, fit[0])


def every_library_is_whole(python):
    """No example fails in the bundle, and every button can load."""
    from tests import examples
    from xlmort.errors import XlmortError
    from xlmort.excel import call

    for function in registry.all_functions():
        try:
            call(function.name, *examples.arguments(function))
        except XlmortError as problem:
            if function.name != "MORT_WHY" and _NEED_AN_EXTRA not in str(problem):
                raise
    reply = python.ask("CallUDF", "xlmort.excel.macros.runtime", "advance", ("fit",))
    assert reply == (("failed", "Python was restarted. Press the button again."),)


def main(project):
    home = Path(sys.prefix)
    assert all(Path(folder).is_relative_to(home) for folder in sys.path), sys.path
    sys.path.append(project)
    with ExcelFile(installation.addin_path(None)) as addin:
        settings = addin.get_module("XlmortSettings")
    command = setting(settings, "XlmortCommand")
    assert command.startswith(f'"{home}') and "Zoë Smith" in command, command  # noqa: PT018
    dll = Path(setting(settings, "XlmortDllFolder"), Launch.current().dll(64).name)
    with closing(Connection(dll, command)) as python:
        fit_recovers_known_rates(python)
        every_library_is_whole(python)
    print("The bundle's add-in answers MORT_FIT over COM.")


if __name__ == "__main__":
    main(sys.argv[1])
