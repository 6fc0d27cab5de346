"""Options, spans, broadcasting, the door and its caches."""

import datetime
from typing import Annotated

import pytest

from xlmort.cells.addresses import Address
from xlmort.cells.argument import Argument
from xlmort.cells.options import read_options
from xlmort.declaring import Number, Options, Several, YearsOrAges
from xlmort.declaring.kinds import Span
from xlmort.declaring.options import Given
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.tables.cache import Cache
from xlmort.tables.reading.selection import Filters
from xlmort.tables.values import CellError

RATES = [["age", "q"], [60, 0.1], [61, 0.2], [62, 1.0]]


class Declared(Options):
    clip: int = 0
    from_age: float = 0
    levels: Annotated[tuple | None, Several(Number())] = None
    years: Annotated[tuple, YearsOrAges()] = ()
    start: datetime.date | None = None
    curtate: bool = False


def options(cells):
    stated, filters = read_options(Argument("options", cells), Declared.declared())
    return Declared(Given(stated, Filters(filters, (), [x.key for x in Declared.declared()])))


@pytest.mark.parametrize(
    "cells",
    [
        "clip=3; from_age=0.5",
        " CLIP = 3 ;From Age=0,5; ",
        "clip=3\r\nfrom-age=50%",
        [["clip", 3.0], [None, None], ["from_age", 0.5], ["levels", None]],
        [["Option", "Value"], ["clip", "3"], ["from_age", "0,5"]],
        [["clip=3"], ["from_age=.5"]],
        [["clip=3", "from_age=5e-1"]],
    ],
)
def test_ways_to_give_options(cells):
    given = options(cells)
    assert (given.clip, given.from_age) == (3, 0.5)
    given.refuse_unused()


def test_lists_flags_and_dates():
    assert options("levels=0,8 0.95").levels == (0.8, 0.95)
    assert options("levels=80, 95").levels == (80, 95)
    assert options("years=1918 2020-2022").years == (1918, 2020, 2021, 2022)
    assert options("curtate").curtate
    assert not options([["curtate", False]]).curtate
    assert options([["start", datetime.datetime(2020, 3, 1)]]).start == "2020-03-01"


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ("clips=3", "Did you mean 'clip'"),
        ("clip=3; Clip=4", "twice"),
        ("clip=3, from_age=4", "semicolon"),
        ("clip 3", "key=value"),
        ("=3", "no key"),
        ("clip=2.5", "whole number"),
        ("clip=1.000", "whole number"),
        ("from_age=100,000", "Write 100000 or 100.000"),
        ("from_age=1e999", "not a number"),
        ("from_age=__import__('os')", "not a number"),
        ("levels=80,95", "one number or two"),
        ("years=" + "0-9999 " * 50, "over the limit"),
        ("years=5-1", "backwards"),
        ("curtate=true", "no effect"),
        ("clip=" + "1" * 5000, "over the limit"),
        ([["clip", CellError("#REF!")]], "#REF!"),
        ([[None, 3]], "no key"),
    ],
)
def test_bad_options(cells, reason):
    def read():
        given = options(cells)
        _ = given.clip, given.from_age, given.levels, given.years
        given.refuse_unused()

    with pytest.raises(XlmortError, match=reason):
        read()


@pytest.mark.parametrize(
    "cells", ["55-89", " 55 \u2013 89", "55 TO 89", "55:89", [[55.0, 89.0]], [["55"], ["89"]]]
)
def test_spans(cells):
    assert Span().read_cells(Argument("ages", cells)) == (55, 89)


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        (datetime.datetime(2024, 4, 1), "Excel made that from text such as 1-4"),
        (45383.0, "looks like a date"),
        (-34.0, "quotation marks"),
        ("89-55", "backwards"),
        ("55.5-89", "not a span"),
        ([[55, None]], "not a span"),
        ([[55, 60, 89]], "not a span"),
    ],
)
def test_bad_spans(cells, reason):
    with pytest.raises(XlmortError, match=reason):
        Span().read_cells(Argument("ages", cells))


def test_only_the_bad_rows_of_a_broadcast_fail():
    ages = [[60.0], ["61"], [None], [CellError("#N/A")], [True], [99.0]]
    found = call("MORT_SURVIVAL", RATES, ages, [[0, 1]], origins=[None, Address("S", 5, 3)])
    assert found[:2] == [[1, pytest.approx(0.9)], [1, pytest.approx(0.8)]]
    reasons = [
        "S!C7: it is missing",
        "S!C8: it holds the error #N/A",
        "S!C9: TRUE",
        "99 is outside",
    ]
    for row, reason in zip(found[2:], reasons, strict=True):
        assert all(reason in cell.reason for cell in row)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ((RATES, [[60], [61]], [[1], [1], [1]]), "do not line up: age is 2 by 1, term is 3 by 1"),
        ((RATES, [[60]] * 3000, [[1] * 3000]), "over the limit"),
        (([[None] * 16384] * 2000, 60, 1), "over the limit"),
        ((RATES, None, 1), "age: it is empty or missing"),
        ((RATES, 60, 1, None, None, None), "too many arguments"),
        (([[CellError(), "MORT_FIT: no such model."]], 60, 1), "no such model"),
        ((RATES, {60}, 1), "not set"),
        ((RATES, [60, [61]], 1), "mixes rows"),
    ],
)
def test_the_door_refuses(arguments, reason):
    with pytest.raises(XlmortError, match=reason):
        call("MORT_SURVIVAL", *arguments)


def test_a_caller_cannot_alter_a_cached_result():
    call("MORT_Q", RATES, [[60], [61]])[0][0] = 99
    assert call("MORT_Q", RATES, [[60], [61]]) == [[0.1], [0.2]]


def test_true_is_not_served_the_result_for_one():
    assert call("MORT_SURVIVAL", RATES, 60, 1) == pytest.approx(0.9)
    with pytest.raises(XlmortError, match="TRUE"):
        call("MORT_SURVIVAL", RATES, 60, True)


def test_a_cache_drops_what_was_used_least_recently():
    cache = Cache(most_cells=1000)
    cache.put("a", 1, 300), cache.put("b", 2, 300)
    cache.get("a")
    cache.put("c", 3, 300), cache.put("too large", 4, 5000)
    assert [cache.get(key) for key in ("a", "b", "c", "too large")] == [1, None, 3, None]
