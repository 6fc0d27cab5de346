"""Every function, given ordinary and wrong cells, answers or gives a reason.

Each trial spoils the function's own example in one way. Set XLMORT_TRIALS for a longer run.
"""

import datetime
import math
import os
import random
import re

import pytest

from tests import examples
from xlmort import XlmortError
from xlmort.cells import registry
from xlmort.excel import call
from xlmort.limits import LONGEST_TEXT
from xlmort.tables.values import CellError

TRIALS = int(os.environ.get("XLMORT_TRIALS", "30"))
NUMBERS = [0, 1, -1, 2, 3.0, 0.5, 0.04, -0.999, 65.5, 110, 131, 2030, 45000, 1e-300, 1e9, 1e308]
NUMBERS += [-1e308, 10**30, math.nan, math.inf]
TEXTS = [
    "",
    " ",
    "abc",
    "NA",
    ".",
    "65",
    "4%",
    "1,5",
    "55-89",
    "89-55",
    "110+",
    "M",
    "Total",
    "age",
]
TEXTS += ["=1+1", "@SUM(A1)", "__import__('os')", "a=b", ";", "(", "\x00", "é ٣", "²", "9" * 400]
TEXTS += ["1e999", "nan", "x" * 300, "0-9999", "1 1 1", "0 0", "auto", "true", "sex sex"]
OTHERS = [None, True, False, "#N/A", CellError("#DIV/0!"), -2146826246]
OTHERS += [datetime.datetime(2026, 1, 4), datetime.date(1900, 1, 1)]
CELLS = NUMBERS + TEXTS + OTHERS
BLANKS_ARE_LAYOUT = {"MORT_WHY", "MORT_GET", "MORT_HELP", "MORT_TABLE", "MORT_TABLES"}


def spoil_range(rows, draw):
    rows = [list(row) for row in rows]
    row, column = draw.randrange(len(rows)), draw.randrange(len(rows[0]))
    cell, how = draw.choice(CELLS), draw.randrange(8)
    if how < 3:
        rows[row if how else 0][column] = cell
    elif how == 3:
        for each in rows[1:]:
            each[column] = cell
    elif how == 4:
        return rows[: draw.choice([1, 2, 3, 12, row + 1])]
    elif how == 5:
        return [each[:column] + each[column + 1 :] for each in rows]
    elif how == 6:
        return [*rows, *rows[row : row + 3]]
    else:
        factor = draw.choice([0, -1, 1e-12, 1e-3, 1e3, 1e12])
        for each in rows[1:]:
            each[column] = each[column] * factor if type(each[column]) is float else each[column]
    return rows


def spoil_options(function, given, draw):
    kept = dict(part.split("=") for part in (given or "").split("; ") if part)
    for option in draw.sample(function.options, min(len(function.options), draw.choice([1, 1, 2]))):
        offered = re.findall(r"[a-z_-]{3,}|[0-9][0-9.]*%?", option.help)
        kept[option.key] = draw.choice(draw.choice([offered, NUMBERS, TEXTS]))
    return "; ".join(f"{key}={value}" for key, value in kept.items())


def spoilt(function, example, draw):
    given, position = list(example), draw.randrange(len(example))
    if function.options and draw.random() < 0.35:
        given[-1] = spoil_options(function, given[-1], draw)
    elif isinstance(given[position], list) and draw.random() < 0.8:
        given[position] = spoil_range(given[position], draw)
    else:
        small = [[draw.choice(CELLS) for _ in range(draw.choice([1, 2]))] for _ in range(2)]
        other = draw.choice(list(examples.ranges().values()))[:40]
        given[position] = draw.choice([draw.choice(CELLS), draw.choice(NUMBERS), small, other])
    return given


def check_result(function, result):
    rows = result if isinstance(result, list) else [[result]]
    assert len({len(row) for row in rows}) == 1
    for cell in (cell for row in rows for cell in row):
        assert type(cell) in (bool, int, float, str, CellError)
        assert not isinstance(cell, float) or math.isfinite(cell)
        assert not isinstance(cell, CellError) or cell.reason
        assert not isinstance(cell, str) or len(cell) <= LONGEST_TEXT or rows is not result
    if function.name in BLANKS_ARE_LAYOUT or str(rows[0][0]).startswith("xlmort "):
        return
    if function.returns == "value":
        assert all(cell != "" for row in rows for cell in row)
    tabled = [row for row in rows[1:] if not str(row[0]).lower().startswith("note")]
    for header, *column in zip(rows[0], *tabled, strict=True):
        assert "" not in column or float not in map(type, column), f"a blank under {header}"


@pytest.mark.parametrize("name", [f.name for f in registry.all_functions() if f.parameters])
def test_a_result_or_a_reason(name):
    function, draw = registry.find(name), random.Random(name)
    example = examples.arguments(function) if name != "MORT_WHY" else [1.0]
    check_result(function, call(name, *example))
    for _ in range(TRIALS):
        given = spoilt(function, example, draw)
        try:
            check_result(function, call(name, *given))
        except XlmortError as problem:
            reason = str(problem)
        except Exception as fault:
            fault.add_note(f"{name} was given {[str(each)[:200] for each in given]}")
            raise
        else:
            continue
        assert 15 < len(reason) < 1500
        assert reason.rstrip().endswith((".", "?"))


def test_a_series_under_an_empty_heading_is_not_a_crash():
    rows = [["", "kappa"], *([2000 + year, year % 3 - year] for year in range(12))]
    assert call("MORT_ARIMA", rows) == call("MORT_ARIMA", rows[1:])


def test_an_exposure_that_would_overflow_a_rate_is_refused():
    rows = [["year", "age", "deaths", "exposure"], [2000, 60, 5, 1e-300], [2000, 61, 5, 100]]
    with pytest.raises(XlmortError, match=r"row 2, column 4 \(exposure\): 1e-300 is too small"):
        call("MORT_CRUDE", rows)
