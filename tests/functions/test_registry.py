"""What must hold of all the functions together."""

import gc
import json
import subprocess
import sys

import pytest

from tests.shared import PROJECT
from xlmort import XlmortError
from xlmort.cells import registry
from xlmort.excel import call

FIRST_FIT = """
import json, sys
from xlmort.excel import call
rows = [[t, x, x - t % 7, 1000] for t in range(2000, 2010) for x in range(60, 70)]
call("MORT_PROJECT", call("MORT_FIT", [["year", "age", "deaths", "exposure"], *rows], "M6"), 5)
print(json.dumps(list(sys.modules)))
"""


def test_a_first_fit_loads_no_slow_library():
    loaded = json.loads(subprocess.check_output([sys.executable, "-c", FIRST_FIT], cwd=PROJECT))
    slow = {"pandas", "statsmodels", "sklearn", "pyarrow", "xlwings", "formualizer", "pymort"}
    assert not (slow | {"scipy.stats", "scipy.optimize", "scipy.signal"}) & set(loaded)


def test_help_covers_every_function_argument_and_option():
    assert len(call("MORT_HELP")) == len(registry.all_functions()) + 1
    for function in registry.all_functions():
        items = [row[0] for row in call("MORT_HELP", function.name.lower())]
        assert {each.name for each in function.parameters} <= set(items)
        keys = [f"option {each.key}" for each in function.options]
        assert [item for item in items if item in keys] == keys == list(dict.fromkeys(keys))


def varied_call(number):
    """Each call has its own input, so none is answered from a cache."""
    rates = [["age", "q"], *([age, 0.01 + number / 1e6] for age in range(60, 80)), [80, 1]]
    match number % 100:
        case 0:
            rows = [
                [t, x, x + number % 13 - t % 7, 1e4 + number]
                for t in range(1, 9)
                for x in (60, 61, 62)
            ]
            block = call("MORT_FIT", [["year", "age", "deaths", "exposure"], *rows], "CBD")
            call("MORT_FAN", block, "kappa", 5, None, "paths=50")
        case kind if kind % 4 == 0:
            call("MORT_EX", rates, 65)
        case kind if kind % 4 == 1:
            call("MORT_ANNUITY", rates, 65, number / 1e6)
        case kind if kind % 4 == 2:
            call("MORT_LOAD", rates, 1.5)
        case _:
            with pytest.raises(XlmortError):
                call("MORT_Q", rates, 100 + number)


@pytest.mark.slow
def test_memory_stays_flat_over_ten_thousand_varied_calls():
    """Once the caches are full, a leak of one object a call would show."""

    def objects_after(numbers):
        for number in numbers:
            varied_call(number)
        gc.collect()
        return sys.getallocatedblocks()

    full = objects_after(range(10_000))
    assert objects_after(range(10_000, 20_000)) - full < 2_000
