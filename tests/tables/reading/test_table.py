"""Tables whose columns the function does not know in advance: no row of data is ever lost."""

import pytest

from xlmort.cells.argument import Argument
from xlmort.excel import call
from xlmort.tables.reading.selection import read_table

HEADER = ["smoker", "region", "deaths", "exposure"]
ROWS = [["Yes", "North", 1.0, 10.0], ["No", "South", 0.0, 12.5], ["yes ", "North", 2.0, 3.0]]


@pytest.mark.parametrize(
    "cells",
    [
        [["Lives"], ["Prepared by", "Pricing"], ["Year", 2020], HEADER, *ROWS],
        [HEADER, *ROWS, ["Total", None, 3.0, 25.5]],
        [HEADER, *ROWS, [None, None, 3.0, 25.5]],
        [HEADER, *ROWS, [], ["Provisional"]],
        [HEADER, *ROWS, ["* estimated"]],
        [HEADER, *ROWS, ["These lives were followed for ten years"]],
    ],
)
def test_margins_are_set_aside(cells):
    table = read_table(Argument("data", cells))
    assert (table.names, table.rows) == (HEADER, ROWS)
    assert table.factor("smoker").codes.tolist() == [0, 1, 0]


@pytest.mark.parametrize(
    "last",
    [
        ["Gave up", None, None, None],
        ["No", None, 3.0, 25.0],
        [None, None, 3.0, 25.0],
        ["No", "South", 3.0, 25.5],
        ["Both", "South", 1.0, 2.0],
        ["#N/A", None, None, None],
    ],
)
def test_a_last_row_that_could_be_data_is_kept(last):
    assert read_table(Argument("data", [HEADER, *ROWS, last])).rows[-1] == last


def test_a_table_of_words_keeps_every_row():
    cells = [["smoker", "sex"], ["Yes", "M"], [], ["Never smoked", "F"]]
    assert read_table(Argument("rows", cells)).positions.tolist() == [1, 3]
    assert len(read_table(Argument("rows", [row[:1] for row in cells]))) == 2


def test_a_header_with_a_blank_is_not_passed_over():
    cells = [[None, "smoker", "age"], ["Ann", "Yes", 40.0], ["Bob", "No", "unknown"]]
    assert read_table(Argument("rows", cells)).header_position == 0


def test_a_filter_lists_classes_whose_names_hold_spaces():
    rows = [["year", "age", "status", "deaths", "exposure"]]
    rows += [
        [2020, 60, "In payment", 1, 10],
        [2020, 60, "Paid up", 2, 90],
        [2020, 60, "New", 9, 50],
    ]
    assert call("MORT_CRUDE", rows, "status=In payment Paid up; measure=m")[1][1] == pytest.approx(
        0.03
    )
