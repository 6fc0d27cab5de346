import pytest
from pytest import approx  # noqa: PT013

from tests.pricing.cases import U
from xlmort.errors import XlmortError
from xlmort.excel import call


def annuity(interest):
    return call("MORT_ANNUITY", U, 7, interest)


@pytest.mark.parametrize(
    ("typed", "rate"),
    [(0.04, 0.04), ("4%", 0.04), (" 4,5 %", 0.045), ("0.04", 0.04), ("-1%", -0.01), ("50%", 0.5)],
)
def test_rates_as_people_type_them(typed, rate):
    assert annuity(typed) == approx(1 + 2 / 3 / (1 + rate) + 1 / 3 / (1 + rate) ** 2)


@pytest.mark.parametrize("typed", [4, "4", 1, 0.5, -0.5, 3.75])
def test_a_percentage_without_its_sign_is_refused(typed):
    with pytest.raises(XlmortError, match=f"interest: {typed} would be .*write {typed}% or"):
        annuity(typed)
    with pytest.raises(XlmortError, match="would be"):
        annuity([["term", "rate"], [1, 0.01], [2, typed]])
    good, bad = annuity([[0, typed]])[0]
    assert good == approx(2)
    assert "would be" in bad.reason


@pytest.mark.parametrize(
    "curve",
    [
        [["term", "rate"], [1, 0.02], [2, 0.03]],
        [["Spot rate", "Maturity"], ["3%", 2], ["2%", "1"], [0.01, 0], [None, None]],
        [["Risk-free curve", None], ["Term (years)", "Spot"], [1, 0.02], [2, 0.03], [30, 0.2]],
        [["Basis", "ABC Life"], ["As at", 2020], ["Year", "Interest rate"], [1, 0.02], [2, 0.03]],
    ],
)
def test_a_spot_curve(curve):
    assert annuity(curve) == approx(1 + 2 / 3 / 1.02 + 1 / 3 / 1.03**2)


def test_the_last_spot_rate_holds():
    assert annuity([["term", "rate"], [0.5, 0.01], [1, 0.05]]) == approx(1.9372638)


@pytest.mark.parametrize(
    ("interest", "reason"),
    [
        ("400%", "out of range"),
        ("-100%", "out of range"),
        ("four", "not a number"),
        (True, "not a number"),
        ([[1, 0.02], [2, 0.03]], "Head them term and rate"),
        ([[1, 2, 3], [0.02, 0.03, 0.03]], "Head them term and rate"),
        ([["term", "forward"], [1, 0.02]], "not spot rates"),
        ([["term", "rate", "spot"], [1, 0.02, 0.03]], "could each be"),
        ([["term", "rate"], [1, 0.02], [1, 0.03]], "appears twice"),
        ([["term", "rate"], [2030, 0.02]], "not a term"),
        ([["term", "rate"], [0, 0.02]], "above 0"),
        ([["term", "rate"], [1, None], [2, 0.02]], "missing"),
        ([["term", "rate (%)"], [1, 0.2]], "per cent"),
    ],
)
def test_refusals(interest, reason):
    with pytest.raises(XlmortError, match=reason):
        annuity(interest)
