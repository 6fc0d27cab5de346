"""A scheme's members, against plain sums over their payments."""

import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from tests.pricing import cases
from tests.pricing.cases import CURVE, GENERATIONAL, PERIOD, SELECT, STEPS, text
from tests.pricing.test_portfolio import column, table
from tests.shared import records
from xlmort.errors import XlmortError
from xlmort.excel import call

YEAR = cases.FIRST_YEAR + 1
LIGHTER = 0.6
BASIS = call(
    "MORT_BASIS", "sex=M", GENERATIONAL, "Gender=Female", call("MORT_LOAD", PERIOD, LIGHTER)
)
MAN = {"sex": "M", "age": 65, "pension": 100}
COUPLE = {**MAN, "spouse": 0.5, "spouse_age": 62}
MEMBER = st.fixed_dictionaries(
    {
        "sex": st.sampled_from(["M", "F", "male"]),
        "age": st.floats(60, 74),
        "pension": st.floats(1, 1e5),
        "frequency": st.sampled_from([1, 4, 12]),
        "start_age": st.sampled_from([None, 63, 66.5]),
        "revaluation": st.sampled_from([0, 0.02]),
        "escalation": st.sampled_from([0, 0.03]),
        "guarantee": st.sampled_from([0, 2.5]),
        "loading": st.sampled_from([1, 1.7]),
        "spouse": st.sampled_from([None, 0.5, 1]),
        "spouse_age": st.floats(60, 74),
        "spouse_sex": st.sampled_from([None, "M", "F"]),
        "married": st.sampled_from([None, 0.8]),
    }
)


def value(members, rates=BASIS, interest=0.04, **options):
    return records(call("MORT_VALUE", table(members), rates, interest, YEAR, text(**options)))


def survivor(sex, age, loading=1):
    male = sex[0] in "Mm"
    path = cases.path("generational" if male else "period", age, YEAR)
    factor = loading * (1 if male else LIGHTER)
    return cases.survivor([q if q == 1 else min(q * factor, 1) for q in path], age)


def payments(member, arrears, at_death):
    """The time of each, and what the member and the spouse are expected to get."""
    alive = survivor(member["sex"], member["age"], member["loading"])
    other = member["spouse_sex"] or ("F" if member["sex"][0] in "Mm" else "M")
    spouse_alive = survivor(other, member["spouse_age"])
    share, each = (member["spouse"] or 0) * (member["married"] or 1), member["frequency"]
    defer = max((member["start_age"] or 0) - member["age"], 0)
    for number in range(20 * each):
        time = defer + (number + arrears) / each
        amount = member["pension"] / each * (1 + member["revaluation"]) ** defer
        amount *= (1 + member["escalation"]) ** (number // each)
        certain = (number + arrears) / each < member["guarantee"] + (arrears - 0.5) * 1e-9
        widowed = share * spouse_alive(time) * (1 - alive(time))
        yield time, amount * alive(defer if certain else time), amount * widowed
        early = (number + arrears) / each
        if at_death and early < defer + (arrears - 0.5) * 2e-9:
            amount = member["pension"] / each * (1 + member["revaluation"]) ** (number // each)
            yield early, 0, amount * share * spouse_alive(early) * (1 - alive(early))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(MEMBER, min_size=1, max_size=6),
    st.sampled_from([0.04, CURVE, STEPS]),
    st.booleans(),
    st.booleans(),
)
def test_each_member_is_the_sum_of_the_payments(members, interest, arrears, at_death):
    options = {"timing": "arrears" if arrears else "due"}
    options["spouse_from"] = "death" if at_death else "start"
    listed, v = (
        [list(payments(each, arrears, at_death)) for each in members],
        cases.discounter(interest),
    )
    rows = value(members, BASIS, interest, **options)
    assert column(rows) == approx([sum(v(t) * (a + b) for t, a, b in each) for each in listed])
    assert [row.get("of_which_spouses", 0) for row in rows] == approx(
        [sum(v(t) * b for t, _, b in each) for each in listed], abs=1e-7
    )
    flows = value(members, BASIS, interest, output="cashflows", **options)
    amounts, worth = [0] * 30, [0] * 30
    for t, own, spouse in (payment for each in listed for payment in each):
        year = int(t + (-1e-9 if arrears else 1e-9))
        amounts[year] += own + spouse
        worth[year] += v(t) * (own + spouse)
    padding = [0] * (30 - len(flows))
    assert column(flows, "benefits") + padding == approx(amounts, abs=1e-6)
    assert column(flows, "present_value") + padding == approx(worth, abs=1e-6)


@pytest.mark.parametrize("interest", [0.04, CURVE, STEPS])
def test_duration_is_the_mean_term_discounted_a_year_more(interest):
    def at(shift):
        moved = (
            interest + shift
            if interest == 0.04
            else [interest[0], *([t, r + shift] for t, r in interest[1:])]
        )
        return cases.plain_annuity(survivor("M", 65), cases.discounter(moved)) * 100

    [row] = value([MAN], BASIS, interest, sensitivity=True)
    assert row["basis_point"] == approx(at(-1e-4) - at(0))
    assert row["modified_duration"] == approx((at(-1e-6) - at(1e-6)) / 2e-6 / at(0), rel=1e-6)
    *groups, total = value(
        [MAN, {**COUPLE, "sex": "F"}], BASIS, interest, sensitivity=True, by="sex"
    )
    weighted = sum(each["modified_duration"] * each["reserve"] for each in groups)
    assert total["modified_duration"] == approx(weighted / total["reserve"])


@pytest.mark.parametrize(
    ("born", "age"),
    [
        (datetime.date(1956, 3, 1), 65),
        ("1956-03-02", 64 + 364 / 365),
        ("29 Feb 1956", 65),
        (datetime.datetime(1955, 12, 31), 65 + 60 / 365),
        (20515, 65),
    ],
)
def test_a_date_of_birth_gives_the_exact_age(born, age):
    member = {"Sex": "M", "Date of Birth": born, "Annual Pension": 100}
    member |= {"Spouse %": 50, "Spouse's DOB": datetime.date(1959, 3, 1)}
    found = records(call("MORT_VALUE", table([member]), BASIS, 0.04, None, "date=2021-03-01"))
    assert column(found) == approx(column(value([{**COUPLE, "age": age}])))


def test_what_is_assumed_serves_only_where_it_applies():
    members = [
        {**MAN, "age": 61, "status": "Deferred"},
        {**MAN, "age": 61, "status": "Pensioner", "frequency": 4},
        {**MAN, "sex": "F", "status": "Widow"},
    ]
    stated = [
        {**COUPLE, "age": 61, "spouse_age": 63, "defer": 4, "frequency": 12, "married": 0.8},
        {**COUPLE, "age": 61, "spouse_age": 63, "frequency": 4, "married": 0.8},
        {**MAN, "sex": "F", "frequency": 12},
    ]
    assumed = "frequency:monthly start_age:65 spouse:50% married:80% escalation:"
    assert column(value(members, assume=assumed, age_gap=-2)) == approx(column(value(stated)))


def test_a_spouses_pension_may_be_an_amount_and_marriage_a_word():
    members = [{**MAN, "Spouse pension": 50, "spouse age": 62, "married": x} for x in "YN"]
    assert column(value(members)) == approx(column(value([COUPLE, MAN])))


def test_under_a_per_cent_sign_a_spouses_pension_is_a_share():
    member = {**MAN, "Rente": 100, "Spouse's pension (%)": 50, "spouse age": 62, "pension": 7}
    assert column(value([member], columns="amount:Rente")) == approx(column(value([COUPLE])))


def test_notes_name_the_columns_that_were_not_used():
    members = [
        {"product": "annuity", "age": 70, "amount": 1, "sex": sex, "region": "N"} for sex in "MF"
    ]
    notes = column(value(members, PERIOD, output="notes"), "notes")
    assert notes[:2] == [
        "Columns used: product, age, amount.",
        "Columns not used: sex, region.",
    ]
    assert "One table serves both sexes" in notes[2]
    assert "Columns not used: region." in column(value(members, output="notes"), "notes")


def test_the_table_that_names_most_classes_wins_and_a_stack_can_be_typed():
    def flat(q):
        return [["age", "q"], [60, q], [61, 1]]

    inner = call("MORT_BASIS", "all", flat(0.1), "smoker=Y", flat(0.2))
    stack = call("MORT_BASIS", "sex=M", inner, "sex=F", flat(0.3))
    typed = [["Sex", "Smoker", "Age", "qx"]]
    for classes, q in ((["Male", None], 0.1), (["M", "y"], 0.2), (["F", None], 0.3)):
        typed += [[*classes, 60, q], [*classes, 61, 1]]
    lives = [{"sex": x, "smoker": y, "age": 60, "pension": 1} for x, y in ("MN", "MY", "FY")]
    for rates in (stack, typed):
        assert column(value(lives, rates, 0)) == approx([1.9, 1.8, 1.7])
    assert call("MORT_Q", stack, 60, None, "sex=F") == 0.3
    crossed = call("MORT_BASIS", "sex=M", flat(0.1), "smoker=Y", flat(0.2))
    with pytest.raises(XlmortError, match="row 3.*both fit"):
        value(lives[:2], crossed, output="totals")


def test_a_class_may_have_a_select_table():
    stack = call("MORT_BASIS", "sex=M", SELECT, "sex=F", GENERATIONAL)
    lives = [{**MAN, "duration": 0}, {**MAN, "sex": "F"}]
    expected = [
        100
        * cases.plain_annuity(
            cases.survivor(cases.path(kind, 65, YEAR), 65), cases.discounter(0.04)
        )
        for kind in ("select", "generational")
    ]
    assert column(value(lives, stack)) == approx(expected)


def test_a_filter_on_members_leaves_their_spouses_a_table():
    assert column(value([COUPLE, {**MAN, "sex": "F"}], sex="M")) == column(value([COUPLE]))


@pytest.mark.parametrize(
    ("change", "options", "reason"),
    [
        (
            {"sex": "X", "spouse": None},
            {},
            r"row 3, column 1 \(sex\): the rates have no table for sex=x",
        ),
        ({"spouse_sex": "X"}, {}, "row 3.*no table for the spouse's class"),
        ({"spouse_age": None}, {}, "row 3.*no spouse's age"),
        ({"spouse_age": 40}, {}, r"row 3, column 5 \(spouse_age\): spouse's age: 40 is outside"),
        ({"spouse": 50}, {}, "out of range"),
        ({"status": "Deferred"}, {}, "deferred members need"),
        ({"status": "Deferred", "start_age": None}, {}, "no starting age"),
        ({"start_age": 70, "defer": 2}, {}, "disagrees"),
        ({"revaluation": 2}, {}, "would be 200%"),
        ({}, {"assume": "spouse:50"}, "assume: for spouse"),
        ({}, {"assume": "amount:5"}, "not known"),
        ({}, {"assume": "frequency:2.5"}, "assume: frequency:2.5 is not a number of payments"),
        ({}, {"date": 2021}, "is a year"),
        ({}, {"date": "2031-01-01"}, "far from the date"),
        ({"dob": 1956}, {"date": "2021-01-01"}, "row 3.*a year, not a date"),
    ],
)
def test_refusals(change, options, reason):
    with pytest.raises(XlmortError, match=reason):
        value([COUPLE, {**COUPLE, **change}], output="totals", **options)


@pytest.mark.parametrize(
    ("born", "options", "reason"),
    [
        ("1956-01-01", "", "only at a valuation date"),
        (1956, "date=2021-01-01", "a year, not a date"),
        ("2022-01-01", "date=2021-01-01", "after the valuation date"),
        ("01/02/1956", "date=2021-01-01", "day or the month first"),
        ("1/2/56", "date=2021-01-01", "four digits"),
    ],
)
def test_dates_that_cannot_be_trusted(born, options, reason):
    with pytest.raises(XlmortError, match=reason):
        call("MORT_VALUE", [["dob", "pension"], [born, 1]], PERIOD, 0.04, None, options)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["sex=M", PERIOD, "gender=male", PERIOD], "Two tables"),
        (["M", PERIOD], "a column and its class"),
        (["sex=M", PERIOD, "sex=F"], "in pairs"),
        (["age=60", PERIOD], "not a class"),
        (["sex=M", BASIS], "Select that class's rows"),
    ],
)
def test_a_basis_is_unambiguous(arguments, reason):
    with pytest.raises(XlmortError, match=reason):
        call("MORT_BASIS", *arguments)


@pytest.mark.parametrize(
    ("date", "q"), [("2025-12-31", 0.2), ("2025-12-30", 0.1), ("2026-01-01", 0.2)]
)
def test_a_valuation_at_the_year_end_starts_on_the_next_years_rates(date, q):
    rates = [["q", 2025, 2026, 2027], [70, 0.1, 0.2, 0.3], [71, 1, 1, 1]]
    member = [["product", "age", "amount"], ["annuity", 70, 1]]
    (row,) = records(call("MORT_VALUE", member, rates, 0, None, f"date={date}"))
    assert row["reserve"] == pytest.approx(2 - q)
