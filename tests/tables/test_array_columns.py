"""A long DataFrame or array is read as its cells would be, without becoming them."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import xlmort
from xlmort.tables.array_columns import LONG, RowsOfColumns
from xlmort.tables.columns import CellColumn, in_order_of_appearance
from xlmort.tables.reading.steps import read_table
from xlmort.tables.source import Source

DAY, NOON = datetime.datetime(2020, 2, 29), datetime.datetime(2021, 7, 1, 12)
TEXTS = ["M", "", None, " ", "a\0b", "a\0c", "1,5"]
COLUMNS = [
    ("float64", [0.5, None, np.inf, -2146826246.0, 0.5]),
    ("float32", [0.25, 3.0, None]),
    ("int64", [1, 0, 2**53, 2**53 + 1]),
    ("uint8", [255, 0]),
    ("bool", [True, False]),
    ("Int64", [7, None, 2**60 + 1]),
    ("Float64", [0.5, None]),
    ("boolean", [None, True, False]),
    ("int32[pyarrow]", [7, None]),
    ("category", ["b", None, "a"]),
    ("datetime64[ns]", [DAY, None, NOON]),
    ("datetime64[us, Asia/Tokyo]", [DAY, None, NOON]),
    ("object", [1, True, "1", None, 0, False, DAY.date()]),
    ("object", TEXTS),
    ("string[python]", TEXTS),
    ("string[pyarrow]", TEXTS),
    (pd.ArrowDtype(pa.string()), TEXTS),
]


def typed(cells):
    return [(type(cell), cell) for cell in cells]


@pytest.mark.parametrize("heading", ["x", None])
@pytest.mark.parametrize(("dtype", "cells"), COLUMNS, ids=[str(dtype) for dtype, _ in COLUMNS])
def test_each_kind_of_column_is_read_as_its_cells(dtype, cells, heading):
    cells = cells * LONG
    series = pd.Series(cells, dtype=dtype)
    source = Source("data", series.to_frame(heading) if heading else series)
    cells = [heading, *cells] if heading else cells
    (column,), (plain,) = source.columns, Source("data", [[cell] for cell in cells]).columns
    every = np.arange(len(cells))
    assert isinstance(source.rows, RowsOfColumns)
    assert typed(row[0] for row in source.rows) == typed(cells)
    assert typed(column.cells_at(every[::-3])) == typed(cells[::-3])
    assert np.array_equal(column.numbers, plain.numbers, equal_nan=True)
    assert column.texts == plain.texts
    ours, theirs = (in_order_of_appearance(each.codes_at(every))[0] for each in (column, plain))
    assert ours.tolist() == theirs.tolist()
    blank = [cell in (None, "", " ") for cell in cells]
    assert source.filled_rows().tolist() == every[np.logical_not(blank)].tolist()

    digests = {source.digest, Source("data", series.to_frame("y")).digest}
    series.iloc[-1] = series.iloc[-2]
    digests.add(Source("data", series.to_frame(heading) if heading else series).digest)
    assert len(digests) == 3


def test_rows_are_a_sequence():
    array = np.arange(6000.0).reshape(-1, 2)
    array[70, 1] = np.nan
    rows = Source("data", array).rows
    assert (len(rows), rows[0], rows[-1]) == (3000, (0, 1), (5998, 5999))
    assert np.array_equal(list(rows[10::3][5:]), array[10::3][5:], equal_nan=True)
    with pytest.raises(IndexError):
        rows[3000]


def test_a_repeated_header_a_blank_row_and_a_bad_cell_are_found():
    rows = [[str(n), Decimal(n)] for n in range(LONG)]
    frame = pd.DataFrame([*rows, [None, None], ["Age", "q"], ["x", "y"]], columns=["age", "q"])
    table = read_table(Source("data", frame.set_axis(frame.index + 100)), ["age"])
    assert len(table) == LONG + 1
    with pytest.raises(xlmort.XlmortError, match=f"row {LONG + 102}, column 'q'"):
        table.numbers("q")


@pytest.mark.parametrize(
    ("kind", "use"),
    [
        ("experience", lambda data: xlmort.fit(data, ages=(60, 89), where={"sex": "M"})),
        ("lives", lambda data: xlmort.glm(data, "deaths ~ age + sex")),
        ("portfolio", lambda data: xlmort.value(data, xlmort.makeham(2e-4, 3e-6, 1.12), 0.04)),
        ("policies", xlmort.expose),
    ],
)
def test_only_the_ends_of_a_long_frame_become_rows(kind, use, monkeypatch):
    data = xlmort.simulated(kind)
    if kind == "portfolio":
        data = pd.concat([data.drop(columns="policy")] * (2000 // len(data)), ignore_index=True)
    seen, page = set(), RowsOfColumns._page
    monkeypatch.setattr(RowsOfColumns, "_page", lambda rows, n: seen.add(n) or page(rows, n))
    use(data)
    assert 1 <= len(seen) <= 4


ODD_CELLS = [True, False, None, "", "7", "x", DAY, 2**53 + 1, -2146826246, np.inf, Decimal(2), 1]


@pytest.mark.parametrize("row", [0, 1, 70, 6000, 6001, 12_000])
@pytest.mark.parametrize("odd", ODD_CELLS, ids=repr)
def test_one_odd_cell_anywhere_in_long_rows_is_seen(odd, row):
    rows = [["n", "sex"], *([n + 0.5, "MF"[n > 9000]] for n in range(12_000))]
    before = Source("data", rows).digest
    rows[row] = [odd, odd]
    source, every = Source("data", rows), np.arange(len(rows))
    assert source.digest != before
    for column, cells in zip(source.columns, map(list, zip(*rows, strict=True)), strict=True):
        plain = CellColumn(cells)
        assert typed(column.cells_at(every)) == typed(cells)
        assert np.array_equal(column.numbers, plain.numbers, equal_nan=True)
        assert column.without_number.tolist() == plain.without_number.tolist()
        ours, theirs = (in_order_of_appearance(x.codes_at(every))[0] for x in (column, plain))
        assert np.array_equal(ours, theirs)


def test_text_of_more_kinds_than_a_byte_can_number():
    labels = [f"P{n % 257}" for n in range(LONG)]
    table = read_table(Source("data", [["policy"], *([label] for label in labels)]), ["policy"])
    assert table.factor("policy").classes == labels[:257]
