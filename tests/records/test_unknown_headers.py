"""Columns under headers that no list holds are judged by their shape and their contents."""

import re

import pytest
from pytest import approx  # noqa: PT013

from tests.records.examples import P, T, worth
from xlmort.errors import XlmortError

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
