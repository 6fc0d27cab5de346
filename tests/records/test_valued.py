"""Whatever could bear on a value is used, refused, or set aside by the user."""

import datetime
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from tests.pricing.cases import U, text
from tests.pricing.test_portfolio import table
from tests.records.examples import DOUBLE, A, P, T, notes, without, worth
from xlmort.errors import XlmortError
from xlmort.excel import call

DATE = {"date": "2025-06-30"}
ISSUED = without(T, "term") | {"age": 2, "Issue date": "2010-06-30"}
LIFE = without(P, "pension")


@pytest.mark.parametrize(
    ("row", "options", "expected"),
    [
        (T | {"policy_count": 40}, {}, 16_000),
        (T | {"No. of Policies": 2.5, "expense": 10}, {}, 2.5 * (400 + 18)),
        (T | {"INIT_POLS_IF": 0}, {}, 0),
        (T | {"Prem": 100}, {}, 220),
        (T | {"MonthlyPremium": 10}, {}, 400 - 120 * 1.8),
        (T | {"Premium rate per 1,000": 100}, {"columns": "premium:Premiumrateper1000"}, 220),
        (T | {"Prem": 100, "Status": "Paid up"}, {}, 400),
        (without(T, "amount") | {"Face value": 1000}, {}, 400),
        (without(T, "amount") | {"Sum assured (£000)": 1}, {}, 400),
        (without(T, "term") | {"Term (months)": 24}, {}, 400),
        (without(T, "term") | {"Maturity date": "2027-06-30"}, DATE, 400),
        (without(T, "term") | {"Expiry age": 7}, {}, 400),
        (ISSUED | {"Original term": 20}, DATE, 1000 * 5 / 8),
        (ISSUED | {"Original term": 10}, DATE, 0),
        (ISSUED | {"Term": 20, "Remaining term": 5}, DATE, 1000 * 5 / 8),
        (
            without(T, "age") | {"AGE_AT_ENTRY": 3, "DURATIONIF_M": 24},
            {"columns": "term:term"},
            400,
        ),
        (T | {"Lapse %": 1}, {}, 398),
        (T | {"Lapse %": 0.01}, {}, 398),
        (T | {"loading": "+25%"}, {}, 1000 * (1 - 0.75 * (1 - 1.25 / 4))),
        (T | {"Date of death": "2025-06-30"}, DATE, 0),
        (T | {"Date of death": "2025-07-01", "Status": "Dead"}, DATE, 400),
        (T | {"Lapse date": "14-Mar-24"}, {}, 0),
        (T | {"In force": "N"}, {}, 0),
        (A | {"dependant_pct": 0.5, "dependant_age": 8}, {}, 1875),
        (A | {"timing": "arrears"}, {}, 900),
        (A | {"timing": "In advance"}, {"timing": "arrears"}, 1800),
        (A | {"cola_rate": 0.1}, {}, 1923),
        (A | {"certain_months": 24}, {}, 2100),
        (A | {"guarantee_months": 24}, {}, 2100),
        (A | {"guarantee": "24 months"}, {}, 2100),
        (P | {"Increases": "RPI"}, {"labels": "RPI:10%"}, 1923),
        (P | {"Increases": "Fixed 10%"}, {}, 1923),
        (P | {"Status": "Deferred", "Date retired": None, "NRD": "2026-06-30"}, DATE, 900),
        (P | {"Frequency": "Half-yearly"}, {}, 450 * 21 / 6),
        (ISSUED | {"product": "T20"}, DATE, 1000 * 5 / 8),
        (T | {"Status": "Lapsed", "End date": "2027-06-30"}, DATE, 0),
        (P | {"Ceasing age": 9}, {}, 1500),
        (P | {"Retirement date": "2026-06-30"}, DATE, 900),
        (P | {"Retirement date": "2020-06-30", "Form of payment": "7 C&L"}, DATE, 2100),
        (P | {"Form of Payment": "J&S 50%", "Beneficiary DOB": "2017-06-30"}, DATE, 1875),
        (P | {"Form of Payment": "SLA", "Beneficiary DOB": "2017-06-30"}, DATE, 1800),
        (LIFE | {"Monthly Benefit": 75}, {}, 1800),
        (
            LIFE | {"Monthly X": 75},
            {"columns": "amount:MonthlyX", "assume": "product:annuity"},
            1800,
        ),
        (LIFE | {"Accrued Benefit": 900}, {}, 1800),
        (LIFE | {"Total Pension": 900, "Pre 97 pension": 500, "Post 97 pension": 400}, {}, 1800),
        (LIFE | {"Pension Benefit": 900}, {}, 1800),
        (LIFE | {"Pension": "£900.00"}, {}, 1800),
        (LIFE | {"Pension": "$1,800"}, {}, 3600),
        (P | {"Monthly pension": 75}, {}, 1800),
        ({"Alter": 7, "Jahresrente": "900,00 €"}, {}, 1800),
        ({"Date de naissance": "30/06/2018", "Rente mensuelle": 75}, DATE, 1800),
        ({"Fecha de nacimiento": "2018-06-30", "Pensión anual": 900}, DATE, 1800),
        ({"Geboortedatum": datetime.date(2018, 6, 30), "Pensioen per maand": 75}, DATE, 1800),
        ({"Età": 7, "Pensione annua": 900, "Stato": "Deceduto"}, {}, 0),
        ({"Idade": 7, "Pensão mensal": 75}, {}, 1800),
        *((P | {"Status": x}, {}, 1800) for x in ("Disabled", "Surviving Spouse", "Child")),
        (P | {"Status": "Alternate Payee", "NRA": 8}, {}, 1800),
        (P | {"Status": "Term Vested", "NRA": 8, "Termination date": "2020-01-01"}, DATE, 900),
        (P | {"Status": "D", "NRA": 8}, {"labels": "D:deferred"}, 900),
    ],
    ids=str,
)
def test_a_column_is_used(row, options, expected):
    assert worth(row, **options) == approx(expected)
    said = {key: options.pop(key) for key in ("columns", "labels") if key in options}
    mapping = call("MORT_COLUMNS", table([row]), text(use="valuation", **said))
    assert worth(row, mapping=mapping, **options) == approx(expected)


@pytest.mark.parametrize(
    ("row", "cure", "expected"),
    [
        (ISSUED | {"Term": 20}, "original_term:Term", 1000 * 5 / 8),
        (ISSUED | {"Term": 2}, "term:Term", 1000 * 2 / 8),
        (P | {"Pre 88 GMP": 100}, "added_amount3:Pre_88_GMP", 2000),
        (P | {"Pre 88 GMP": 100}, "Pre_88_GMP:none", 1800),
        (P | {"Zusatzrente": 100}, "added_amount3:Zusatzrente", 2000),
        (P | {"QX7": 450.55}, "added_amount3:QX7", 2701.1),
        (
            LIFE | {"Monthly Benefit": 75, "Survivor benefit": 75, "Spouse age": 8},
            "spouse_pension_monthly:Survivor_benefit",
            1950,
        ),
        (P | {"Pay freq": "Half-yearly"}, "amount_per_payment:pension", 900 * 21 / 6),
        (A | {"Certain": 24}, "guarantee_months:Certain", 2100),
        (ISSUED | {"Original term": 240}, "original_term_months:Original_term", 1000 * 5 / 8),
        (without(T, "term") | {"Original term": 3, "Dur": 12}, "duration_months:Dur", 400),
        (T | {"Lapse %": 0.5}, "lapse_percent:Lapse_%", 399),
        (T | {"Lapse %": 0.5}, "lapse_fraction:Lapse_%", 300),
        (T | {"Loading %": 25}, "loading_extra_percent:Loading_%", 484.375),
        (A | {"Escalation %": 0.2}, "escalation_percent:Escalation_%", 900 + 601.2 + 301.2012),
        (A | {"escalation": 10}, "escalation_percent:escalation", 1923),
        (T | {"Tila": "Lapsed"}, "status:Tila", 0),
        (T | {"Model weight": 3}, "count:Model_weight", 1200),
        (T | {"Premuim": 100}, "premium:Premuim", 220),
        (T | {"Prem": 50, "Mode": "Semi-annual"}, "premium_per_payment:Prem", 400 - 50 * 3.4),
        (T | {"count": 4, "amount": None, "Total cover": 1000}, None, None),
        (A | {"Paid": "In arrears"}, "timing:Paid", 900),
        (A | {"Retirement age": 8}, "start_age:Retirement_age", 900),
        (P | {"Guarantee period": 7, "Date retired": "2020-06-30"}, None, None),
        (P | {"Wahl": "50% J&S", "Spouse age": 8}, "form:Wahl", 1875),
        (P | {"Basis": "RPI max 5%"}, "Basis:none", 1800),
        (T | {"Terminal bonus": 200}, "Terminal_bonus:none", 400),
    ],
    ids=str,
)
def test_a_column_in_doubt_is_refused_with_text_that_settles_it(row, cure, expected):
    with pytest.raises(XlmortError, match=re.escape(f'"columns={cure}"' if cure else "in doubt")):
        worth(row, **DATE)
    if cure:
        assert worth(row, columns=cure, **DATE) == approx(expected)


def test_every_doubt_is_named_at_once():
    row = P | {"Pre 88 GMP": 100, "Post 88 GMP": 50, "Wahl": "50% J&S", "Status": "X1"}
    with pytest.raises(XlmortError, match="'Pre 88 GMP', 'Post 88 GMP', 'Wahl'.*X1") as caught:
        worth(row)
    ignoring = re.search(r'"columns=([^"]*)" ignores all', str(caught.value))[1]
    assert worth(row, columns=ignoring, labels="X1:pensioner") == approx(1800)


@pytest.mark.parametrize(
    "extra",
    [
        {"Name": "Ann Child", "Region": "North", "Postcode": "AB1 2CD", "Employer": "Total"},
        {"Status": "In force", "Policy count": 1, "Model weight": 1, "Date of death": None},
        {"Salary": 31_250.75, "Reserve": 412.25, "Cash value": 10, "BMI": 24.35, "Agent no": 7},
        {"Smoker status": "Y", "Marital status": "Married", "Health status": "Good"},
        {"Status": "Preferred", "Payment method": "Direct debit", "Paid to date": "2025-01-31"},
        {"Age band": "0-9", "Year of birth": 2020, "Pre 88 GMP": 0, "Beneficiary name": "Bo"},
    ],
    ids=str,
)
def test_a_column_that_cannot_change_the_answer_is_harmless(extra):
    assert (worth(T | extra), worth(A | extra)) == approx((400, 1800))


def test_a_row_that_has_ended_is_worth_nothing_and_is_counted():
    rows = [
        T | {"Status": "Active"},
        T | {"Status": "Lapsed"},
        T | {"Status": "Death", "age": None},
    ]
    assert worth(*rows) == approx(400)
    assert "worth nothing: 1 dead, 1 lapsed" in notes(*rows)


@pytest.mark.parametrize(
    ("row", "options", "reason"),
    [
        (P | {"Participant Status": "Deferred"}, {}, "deferred members need"),
        (P | {"Status": "A", "NRA": 8}, {}, "labels=a:MEANING"),
        (P | {"Status": "Terminated", "NRA": 8}, {}, "not a status"),
        (P | {"Form of payment": "10 C&L"}, {}, "counts from a start"),
        (P | {"Form of payment": "Level income"}, {}, "not a form"),
        (T | {"Second life DOB": "2020-01-01"}, {}, "valued on one"),
        (T | {"Joint life": "Y"}, {}, "valued on one"),
        (P | {"End date": "2026-06-30"}, DATE, "columns=expiry:End_date"),
        (P | {"Status": "Pensioner", "Date ceased": "2024-06-30"}, DATE, "no status says"),
        (P | {"Increase type": "LPI5"}, {"columns": "escalation:Increase_type"}, "labels=lpi5:"),
        (P | {"Status": "Deferred", "NRA": 9, "BCD": "2026-03-31"}, DATE, "disagrees"),
        (P | {"Date of leaving": "2020-01-01"}, DATE, "no status says"),
        (P | {"Date of death": "1900-01-01"}, DATE, "stand for no date"),
        ({"DOB": "14-Mar-20", "pension": 900}, DATE, "either century"),
        (LIFE | {"Pension": "€1.000"}, {}, "thousands separator"),
    ],
    ids=str,
)
def test_what_could_mean_two_things_is_refused(row, options, reason):
    with pytest.raises(XlmortError, match=reason):
        worth(row, **options)


def test_a_two_digit_year_is_read_where_only_one_century_can_be_meant():
    rates = [["age", "q"], [69, 0.5], [70, 1]]
    assert worth({"DOB": "14-Mar-56", "pension": 2}, rates=rates, date="2025-03-14") == approx(3)


@pytest.mark.parametrize("header", ["Member", "Name"])
@pytest.mark.parametrize("label", ["Total", "Grand total", "Total pensioners"])
def test_a_total_is_set_aside_even_if_it_has_an_age(header, label):
    rows = [{header: "X"} | P, {header: "Y"} | P, {header: label, "age": 7, "pension": 1800}]
    assert worth(*rows) == approx(3600)
    assert worth(*rows, {header: "Z"} | P) == approx(5400)


@pytest.mark.parametrize(
    ("lives", "row", "expected"),
    [
        ("smoker=Y", {"smoker": "Yes"}, 700),
        ("smoker=Y", {"smoker": "No"}, 400),
        ("smoker=yes", {"Smoker Status": "S"}, 700),
        ("band=60-69", {"band": 65}, 700),
        ("band=60-69", {"band": 75}, 400),
        ("status=dependant", {"Status": "Widow"}, 700),
        ("status=dependant", {"Participant status": "Beneficiary"}, 700),
        ("status=Widow", {"Status": "Child"}, 400),
        ("sex=M", {"Sexo": "H"}, 700),
    ],
)
def test_a_label_means_the_same_in_a_file_a_filter_and_a_basis(lives, row, expected):
    other = T | {header: "F" if header == "Sexo" else None for header in row}
    assert worth(T | row, other, rates=call("MORT_BASIS", "all", U, lives, DOUBLE)) == approx(
        expected + 400
    )
    filters = dict([lives.split("=")])
    if expected == 700:
        assert worth(T | row, other, **filters) == approx(400)
    else:
        with pytest.raises(XlmortError, match="no row has"):
            worth(T | row, other, **filters)


def test_a_class_may_list_labels():
    rows = [T | {"smoker": each} for each in ("Current", "Former", "Never")]
    basis = call("MORT_BASIS", "all", U, "smoker=Current Former", DOUBLE)
    assert worth(*rows, rates=basis) == approx(700 + 700 + 400)
    assert worth(*rows, smoker="Current Former") == approx(800)


def test_the_table_that_names_a_label_exactly_comes_before_its_kind():
    basis = call("MORT_BASIS", "status=dependant", U, "status=Widow", DOUBLE)
    assert worth(T | {"status": "Widow"}, T | {"status": "Child"}, rates=basis) == approx(1100)


def test_unknown_labels_do_not_fall_to_all_while_a_class_matches_nobody():
    basis = call("MORT_BASIS", "all", U, "smoker=Y", DOUBLE)
    with pytest.raises(XlmortError, match="no row has smoker=Y, and T1"):
        worth(T | {"smoker": "T1"}, rates=basis)
    assert worth(T | {"smoker": "T1"}, rates=basis, labels="T1:yes") == approx(700)


ROW = st.fixed_dictionaries(
    {
        "Product": st.sampled_from(["Term", "Endowment"]),
        "Age": st.integers(0, 7),
        "Sum Assured": st.sampled_from([10, 1000, "£2,500.00"]),
        "Term (months)": st.sampled_from([6, 12, 24]),
        "Policy count": st.sampled_from([1, 2, 40]),
        "Status": st.sampled_from(["Active", "In force", "Lapsed", "Death", "Paid up"]),
        "Monthly Prem": st.sampled_from([None, 0.5, 20]),
        "Lapse %": st.sampled_from([None, 0, 0.05, 1, 5, "0.5%"]),
        "Loading": st.sampled_from([None, 1.5, "+25%", "150%"]),
        "Smoker": st.sampled_from(["Y", "Yes", "N", "non-smoker"]),
    }
)
MEMBER = st.fixed_dictionaries(
    {
        "Age": st.integers(0, 8),
        "Monthly Benefit": st.sampled_from([75, 2000]),
        "Status": st.sampled_from(["Retired", "Term Vested", "Widow", "Deceased"]),
        "NRA": st.just(8),
        "COLA %": st.sampled_from([None, 0.03, 3, "0.2%"]),
        "Spouse %": st.sampled_from([0, 0.5, 1, 50, 100]),
        "Spouse age": st.integers(0, 8),
        "Timing": st.sampled_from([None, "advance", "arrears"]),
        "Smoker": st.sampled_from(["S", "NS"]),
    }
)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.one_of(*(st.lists(each, min_size=2, max_size=7) for each in (ROW, MEMBER))), st.data())
def test_a_book_is_worth_the_sum_of_its_parts_under_any_split(rows, data):
    basis = call("MORT_BASIS", "all", U, "smoker=Y", DOUBLE)
    places = data.draw(st.lists(st.integers(0, 6), min_size=len(rows), max_size=len(rows)))
    parts = [[x for x, place in zip(rows, places, strict=True) if place == n] for n in set(places)]
    assert worth(*rows, rates=basis) == approx(sum(worth(*part, rates=basis) for part in parts))
