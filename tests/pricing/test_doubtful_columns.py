"""Columns that may or may not bear on a value, in books of policies and in files of members."""

import datetime

import pytest
from pytest import approx  # noqa: PT013

from tests.pricing.test_members import COUPLE, MAN, value
from tests.pricing.test_portfolio import column, table
from xlmort.errors import XlmortError

ANNUITY = {"product": "annuity", "sex": "M", "age": 61, "amount": 100}
BOOK = [ANNUITY, {**ANNUITY, "product": "term", "term": 5}]


@pytest.mark.parametrize(
    "extra",
    [
        {"spouse": [0, 1]},
        {"spouse": [1, 0]},
        {"spouse": [None, 0.5], "spouse_age": [None, 62]},
        {"reversion": [0, 2000]},
        {"Retirement age": [60, 60], "NRA": [60, 60]},
        {"start age": [60, 35], "status": ["Active", "Paid up"]},
        {"start age": [65, 65], "defer": [0, None]},
        {"NPA": [60, 60], "category": ["spouse", "staff"]},
        {"revaluation": [datetime.date(2020, 1, 1)] * 2},
        {"COLA": "NN"},
        {"spouse dob": "ab", "spouse birth date": "ab"},
    ],
    ids=str,
)
def test_other_columns_leave_a_book_of_policies_as_it_was(extra):
    wider = [row | {name: x[n] for name, x in extra.items()} for n, row in enumerate(BOOK)]
    assert column(value(wider)) == column(value(BOOK))


@pytest.mark.parametrize("extra", [{"start_age": 65}, {"NRA": 65, "status": "Deferred pensioner"}])
def test_a_book_of_policies_may_say_plainly_that_an_annuity_waits(extra):
    assert column(value([ANNUITY | extra])) == approx(column(value([ANNUITY | {"defer": 4}])))


@pytest.mark.parametrize("flags", ["YN", (1, 0), (True, False)])
@pytest.mark.parametrize("pension", ["Spouse pension", "Spouse's pension (%)"])
def test_a_flag_beside_a_spouses_pension_says_who_is_married(flags, pension):
    members = [{**MAN, "Spouse": flag, pension: 50, "Spouse age": 62} for flag in flags]
    assert column(value(members)) == approx(column(value([COUPLE, MAN])))


def test_a_spouse_may_have_a_name_and_either_an_amount_or_a_share():
    named = {**MAN, "Spouse": "Ann", "Spouse pension": 50, "Spouse age": 62}
    assert column(value([named])) == approx(column(value([COUPLE])))
    mixed = [COUPLE, {**COUPLE, "spouse": None, "spouse_pension": 50}]
    assert column(value(mixed)) == approx(column(value([COUPLE] * 2)))


def test_an_age_serves_where_the_date_of_birth_is_blank():
    members = [{**COUPLE, "spouse_age": None, "spouse dob": "1959-03-01"}, COUPLE]
    found = value(members, date="2021-03-01", age_gap=-5)
    assert column(found) == approx(column(value([COUPLE] * 2)))


@pytest.mark.parametrize(
    ("extra", "reason", "cure"),
    [
        ({"Widow's pension": 50}, "need a column spouse_age", {"columns": "spouse_pension:none"}),
        ({"Contingent %": 50}, "need a column spouse_age", {"columns": "spouse:none"}),
        ({"Spouse pension": 50}, "need a column spouse_age", {"columns": "spouse_pension:none"}),
        ({"Spouse age": 62}, "not the share", {"assume": "spouse:0"}),
        ({"Ret age, old rules": 70}, "in doubt", {"columns": "start_age:none"}),
        ({"GMP reval": 0.02}, "in doubt", {"columns": "revaluation:none"}),
        ({"Status": "P", "NRA": 65}, "'P' is not a status", {"columns": "status:none"}),
    ],
)
def test_a_file_of_members_hides_no_spouse_or_deferment(extra, reason, cure):
    with pytest.raises(XlmortError, match=reason):
        value([MAN | extra])
    assert column(value([MAN | extra], **cure)) == column(value([MAN]))


def test_the_dead_are_not_valued():
    assert column(value([MAN | {"Date of death": None}])) == column(value([MAN]))
    assert column(value([MAN | {"Date of death": "2020-01-13"}])) == [0]


def test_totals_by_a_header_with_a_space():
    assert value([MAN | {"Pay group": "A"}], by="Pay group")[0]["Pay group"] == "A"


@pytest.mark.parametrize(
    "remark", [{"sex": "Unisex"}, {"sex": "Total"}, {"smoker": "All"}, {"status": "final"}]
)
def test_a_label_on_the_only_table_need_not_be_a_class(remark):
    rates = table([{"age": 61, "q": 0.25} | remark, {"age": 62, "q": 1} | remark])
    life = ANNUITY | {"smoker": "Y", "status": "In force"}
    assert column(value([life], rates, 0)) == approx([175])


@pytest.mark.parametrize("only", [{"sex": "F"}, {"smoker": "N"}])
def test_the_only_table_does_not_serve_another_class(only):
    rates = table([only | {"age": 61, "q": 0.25}, only | {"age": 62, "q": 1}])
    with pytest.raises(XlmortError, match="no table for"):
        value([ANNUITY | {"smoker": "Y"}], rates)


def test_a_typed_class_of_all_serves_those_with_no_table_of_their_own():
    rates = [["sex", "age", "q"], ["F", 61, 0.1], ["F", 62, 1], ["all", 61, 0.25], ["all", 62, 1]]
    assert column(value([ANNUITY, ANNUITY | {"sex": "F"}], rates, 0)) == approx([175, 190])
