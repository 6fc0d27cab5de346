"""Columns under headers that no list holds are judged by their shape and their contents."""

import re

import pytest
from pytest import approx  # noqa: PT013

from tests.pricing.cases import U
from tests.records.examples import DOUBLE, P, T, without, worth
from xlmort.errors import XlmortError
from xlmort.excel import call

DATE = {"date": "2025-06-30"}
PAYING = T | {"premium": 100}
"""Five and then four of the five alive pay, so it is worth 400 - 180."""


def rows(row, header, *cells):
    return [row | {header: cell} for cell in cells]


@pytest.mark.parametrize(
    ("book", "expected"),
    [
        (rows(PAYING, "Paid up", "Y", "N"), 400 + 220),
        (rows(PAYING, "RPU_IND", 1, 0), 400 + 220),
        ([{"age": 7, "Pension per f/n": 10}], 520),
        ([{"age": 7, "Bi-weekly pension": 10}], 520),
        (rows(T, "Paid up", "Y", "N"), 800),
        (rows(P, "Office", *[1200, 12, 450] * 3), 9 * 1800),
        (rows(P, "Matricule", 734_211, 120_987), 3600),
        (rows(P, "Line", 998, 999, 1001), 5400),
        (rows(P, "Year", 2000), 1800),
        (rows(P, "Table", "RP2014"), 1800),
        (rows(P, "Commuted", "N"), 1800),
        (rows(P, "Record", 1, 2, 3), 5400),
        (rows(P, "Version", 1, 2), 3600),
        (rows(P, "Propensity", 0.37, 0.5), 3600),
        (rows(P, "Abgangsgrund", "Tod", None), 1800),
        (rows(P, "Disclaimer signed", "Y", "N"), 3600),
        (rows(T, "Status", "DTH", "SURR", "In force"), 400),
        (rows(T, "Cost centre", 101, 205), 800),
        (rows(T, "Kostenstelle", 101, 205), 800),
        (rows(T, "Claim paid", "N"), 400),
        (rows(T, "Waiver", "Y"), 400),
        (rows(PAYING, "Net premium", 80), 220),
    ],
    ids=str,
)
def test_it_is_used_or_harmless(book, expected):
    assert worth(*book) == approx(expected)


@pytest.mark.parametrize(
    ("book", "cure", "labels", "expected"),
    [
        (rows(P, "Size", 1234, 321), "added_amount3:Size", "", 3600 + 2 * 1555),
        (rows(P, "Cash", 5000), "added_amount3:Cash", "", 11_800),
        (rows(T, "CSTAT", 22, 44), "status:CSTAT", "22:in_force 44:dead", 400),
        (rows(T, "STTS", "A", "D"), "status:STTS", "D:dead", 400),
        (rows(T, "Matured Y/N", "Y", "N"), "lapsed:Matured_Y/N", "", 400),
        (rows(T, "Tbl", "D"), "loading_extra_tables:Tbl", "D:200%", 700),
        (rows(T, "BILL", "M", "Q"), "frequency:BILL", "", 800),
        (rows(P | {"spouse age": 8}, "Rev %", "50%"), "spouse:Rev_%", "", 1875),
        (rows(P | {"spouse": 0.5}, "CA age", 8), "spouse_age:CA_age", "", 1875),
        (rows(P, "Frequency", "Month"), "amount_per_payment:pension", "", 900 * 37 / 2),
        ([{"age": 7, "Half-yearly pension": 5}], "amount_per_payment:Half-yearly_pension", "", 10),
        (rows(T, "Claim paid", "Y", "N"), "lapsed:Claim_paid", "", 400),
        (rows(P, "Tfr Out", "Y", "N"), "lapsed:Tfr_Out", "", 1800),
        (rows(PAYING, "Waiver", "Y"), "Waiver:none", "", 220),
        (rows(PAYING, "MPREM", 50), "premium:MPREM", "", 310),
        (rows(T | {"premium": 0}, "DD premium", 100), "premium:DD_premium", "", 220),
        (rows(T, "QS", 0.25, 0.5), "QS:none", "", 800),
        (rows(T, "FRQ", 1, 12), "frequency:FRQ", "", 800),
        (rows(P, "Dyn", 0.05), "escalation:Dyn", "", 900 + 630 + 330.75),
        (rows(PAYING, "Prem holiday", "Y"), "Prem_holiday:none", "", 220),
        (rows(PAYING, "Paid-up date", "2020-01-31"), "Paid-up_date:none", "", 220),
    ],
    ids=str,
)
def test_it_is_refused_with_text_that_settles_it(book, cure, labels, expected):
    with pytest.raises(XlmortError, match=re.escape(f'"columns={cure}"')):
        worth(*book, **DATE)
    said = {"labels": labels} if labels else {}
    assert worth(*book, columns=cure, **said, **DATE) == approx(expected)


def test_a_monthly_pension_paid_14_times_may_be_each_payment():
    row = {"age": 7, "Pensión mensual": 10, "Pagas": 14}
    with pytest.raises(XlmortError, match="amount_per_payment:"):
        worth(row)
    # Of 42 payments, the chance of each falls by a 42nd.
    assert worth(row, columns="amount_per_payment:Pensión_mensual") == approx(10 * 43 / 2)


def test_a_label_for_a_rating_cannot_be_the_extra_or_the_whole():
    with pytest.raises(XlmortError, match="the extra or the whole"):
        worth(T | {"Tbl": "D"}, columns="loading_extra_tables:Tbl", labels="D:4")


CELLS = [without(T, "amount") | {"count": n, "Face": 1000 * n} for n in (1, 2, 5, 12, 30)]


@pytest.mark.parametrize(
    ("book", "cure", "expected"),
    [
        (rows(P, "Adj Pct", 5, 0), "escalation:Adj_Pct", 1860.75 + 1800),
        (rows(P, "Dyn", 2.5), "escalation_percent:Dyn", 900 + 615 + 315.1875),
        (rows(P, "DMF Match", "Y", "N"), "died:DMF_Match", 1800),
        (rows(P, "Rem Pmts", 36), "guarantee_months:Rem_Pmts", 2700),
        ([T | {"term": 240}], "term_months:term", 1000),
        (CELLS, "amount_for_all:Face", 50 * 400),
    ],
    ids=str,
)
def test_its_contents_put_it_in_doubt(book, cure, expected):
    with pytest.raises(XlmortError, match=re.escape(cure.replace("_percent", ""))):
        worth(*book)
    assert worth(*book, columns=cure) == approx(expected)


def test_amounts_that_do_not_grow_with_the_count_are_for_each():
    assert worth(*[row | {"Face": 1000} for row in CELLS]) == approx(50 * 400)


def test_a_premium_may_be_a_total_where_the_amount_is():
    with pytest.raises(XlmortError, match="premium_for_all:"):
        worth(PAYING | {"count": 2}, columns="amount_for_all:amount")


def test_round_terms_beside_unknown_dates_may_run_from_them():
    book = rows(T | {"term": 5}, "RCD", *[f"202{n}-06-30" for n in range(1, 6)])
    with pytest.raises(XlmortError, match="original_term:term"):
        worth(*book, **DATE)
    # They have 1 to 5 years left, and a fifth of the lives die in each.
    assert worth(*book, columns="original_term:term issue:RCD", **DATE) == approx(3000)


def test_a_mapping_made_without_a_product_does_not_ignore_premiums():
    found = call("MORT_COLUMNS", [["age", "face", "ANNLZD_PREM"], [5, 1000, 100]])
    assert list(found[-1][:2]) == ["ANNLZD_PREM", "?"]


@pytest.mark.parametrize(
    ("header", "sex", "cure"), [("INSD_SEX", "M", "columns=sex:INSD_SEX"), ("sex", 0, "labels=0:M")]
)
def test_sexes_that_are_not_read_are_asked_for(header, sex, cure):
    with pytest.raises(XlmortError, match=cure):
        worth(T | {header: sex}, rates=call("MORT_BASIS", "sex=M", U, "sex=F", DOUBLE))
