"""pandas tables and the engine's own tables, as arguments."""

import datetime
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from xlmort import Experience, Rates, XlmortError
from xlmort.excel import call
from xlmort.tables.source import Source

Q = [[0.1, 0.5], [0.2, 0.1], [1.0, 1.0]]
AGES, YEARS = [65, 66, 67], [2020, 2021]


def test_every_kind_of_column_becomes_plain_cells():
    frame = pd.DataFrame(
        {
            "float": [1.5, np.nan],
            "nullable": pd.array([1, None], "Int64"),
            "class": pd.Categorical(["a", None]),
            "text": pd.array(["b", None], "string"),
            "date": pd.to_datetime(["2020-02-29", None]).tz_localize("Asia/Tokyo"),
            "mixed": [np.int32(3), pd.NaT],
            "flag": [True, False],
        },
        index=pd.Index(["P1", "P2"], name="id"),
    )
    header, first, second = Source("data", frame).rows
    assert header == ("id", *frame)
    assert first == ("P1", 1.5, 1, "a", "b", datetime.datetime(2020, 2, 29), 3, True)
    assert list(map(type, first)) == [str, float, int, str, str, datetime.datetime, int, bool]
    assert second == ("P2", *[None] * 6, False)


@pytest.mark.parametrize(
    "rates",
    [
        pd.DataFrame(Q, AGES, YEARS),
        pd.DataFrame(Q, pd.Index(AGES, name="age"), pd.Index(["2020", "2021"], name="year")),
        pd.DataFrame(Q, AGES, YEARS).rename_axis(index="age", columns="year").stack().rename("q"),
        pd.DataFrame(-np.log1p(-np.minimum(Q, 1 - 1e-16)), AGES, pd.Index(YEARS, name="m")).where(
            np.less(Q, 1), 40.0
        ),
        Rates(np.array(AGES), np.array(Q), np.array(YEARS)),
    ],
)
def test_rates_in_any_form(rates):
    assert call("MORT_EX", rates, 65, 2020, "curtate") == pytest.approx(1.71)


def test_a_series_of_ages_is_a_column_whatever_its_index():
    ages = pd.Series([65, 66], pd.Index([7, 9], name="policy"), name="age")
    assert call("MORT_Q", pd.DataFrame(Q, AGES, YEARS), ages, 2020) == [[0.1], [0.2]]


def test_a_count_of_rows_is_not_taken_for_ages():
    with pytest.raises(XlmortError, match="rates: its index only counts its rows"):
        call("MORT_Q", pd.DataFrame(Q, columns=YEARS), 1, 2020)


def test_errors_name_the_frames_own_row_and_column():
    frame = pd.DataFrame(
        {"year": 2020, "age": [60, 61], "deaths": [1, -1], "exposure": 9}, index=[40, 17]
    )
    with pytest.raises(XlmortError, match="experience, row 17, column 'deaths': -1 is negative"):
        call("MORT_CRUDE", frame)


def test_experience_is_taken_as_its_rows():
    experience = Experience.from_rows([2020, 2020], [60, 61], [1, 3], [10, 10])
    assert call("MORT_CRUDE", experience, "measure=m") == [["m", 2020], [60, 0.1], [61, 0.3]]


def test_a_formula_does_not_load_pandas():
    program = (
        "import sys; from xlmort.cells.door import call;"
        "call('MORT_Q', [['age', 'q'], [60, 0.1]], 60); sys.exit('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


@pytest.mark.parametrize(
    ("rates", "shown"),
    [
        (Rates(np.array(AGES), np.array(Q), np.array(YEARS)), "65-67, years 2020-2021>"),
        (Rates(np.array(AGES), np.array(Q)[:, :1]), "65-67>"),
        (Rates(np.array(AGES), np.array(Q)[:, :1], select=np.array(Q) / 2), "for 2 year(s)>"),
    ],
)
def test_a_frame_of_rates_reads_back_as_the_same_rates(rates, shown):
    assert call("MORT_LOAD", rates.to_frame(), 1) == call("MORT_LOAD", rates, 1)
    assert repr(rates).endswith(shown)
