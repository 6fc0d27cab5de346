import numpy as np
import pytest

from tests.projection.populations import england_block, stmomo_kappa
from tests.shared import records, shared_json
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.tables.values import CellError


def by_order(series, options=None):
    return {row["order"]: row for row in records(call("MORT_ARIMA", series, options))}


def test_the_default_table_matches_r():
    found = by_order(stmomo_kappa()[:, None], "horizon=10")
    assert set(found) == {f"{p} {d} {q}" for p in (0, 1) for d in (0, 1) for q in (0, 1)}
    reference = shared_json("reference/statistics.json")["arima"]["fits"]
    assert len(reference) == 4
    for expected in reference:
        row = found[expected["order"]]
        for name in ("loglik", "aic", "bic"):
            assert row[name] == pytest.approx(expected[name], abs=1e-4)
        assert row["forecast"] == pytest.approx(expected["forecast_10"], abs=1e-3)
    assert [order for order, row in found.items() if row["chosen"]] == ["1 1 0"]
    assert all(f"only with other rows where d = {key[2]}" in found[key]["note"] for key in found)


def test_a_lower_aic_under_other_differencing_is_not_chosen():
    # In large units, each value that differencing drops lowers AIC by more than the fit loses.
    noise = np.random.default_rng(3).normal(size=(60, 1)) * 1e30
    large = by_order(noise, "p=0; q=0")
    assert large["0 1 0"]["aic"] < large["0 0 0"]["aic"]
    assert large["0 0 0"]["chosen"]


def test_every_shape_of_series_gives_one_answer_and_a_missing_year_is_a_gap():
    values = [0.0, 1.0, None, None, 7.0, 6.0]
    labelled = [[2000 + place, 9, value] for place, value in enumerate(values) if value is not None]
    for series, options in [
        ([values], ""),
        ([["kappa"], *[[value] for value in values], [None]], ""),
        ([["year", "kappa1", "kappa2"], *labelled], "index=2"),
        ([[year, value] for year, _, value in reversed(labelled)], ""),
    ]:
        row = by_order(series, f"p=0; d=1; q=0; {options}")["0 1 0"]
        assert (row["constant"], row["sd"] ** 2) == pytest.approx((1.2, 3.4))
        assert "2 year(s) have no value" in row["note"]


def test_an_order_that_fails_gets_a_row_with_the_reason():
    found = by_order([[1, 3, 2, 5, 4.5]], "d=1")
    assert isinstance(found["1 1 1"]["aic"], CellError)
    assert "needs 6 values or more, and has 5" in found["1 1 1"]["note"]
    assert found["0 1 0"]["constant"] == pytest.approx(0.875)
    assert "fits exactly" in by_order([[0.1 * year for year in range(20)]])["0 1 0"]["note"]
    assert all("fits exactly" in row["note"] for row in by_order([[0] * 20]).values())


@pytest.mark.parametrize(
    ("series", "options", "message"),
    [
        ([[1], [2], ["x"], [3]], "", "row 3, column 1"),
        ([["#N/A"], [2], [4], [3]], "", "row 1, column 1"),
        ([[2000, 1], [2000, 2], [2001, 3]], "", "given twice"),
        ([["kappa"]], "", "no values"),
        ([[1e200, 2, 3]], "", "too large"),
        ([list(range(451))], "", "limit of 450"),
        ([list(range(400))], "p=0-5; q=0-5", "fewer or lower orders"),
        ([[1, 2, 4]], "d=3", "from 0 to 2"),
    ],
)
def test_refusals(series, options, message):
    with pytest.raises(XlmortError, match=message):
        call("MORT_ARIMA", series, options)


def test_a_whole_block_is_pointed_to_mort_get():
    with pytest.raises(XlmortError, match="MORT_GET"):
        call("MORT_ARIMA", england_block())
