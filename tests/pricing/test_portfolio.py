import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from tests.pricing import cases
from tests.pricing.cases import CURVE, GENERATIONAL, PERIOD, SELECT, U, text
from tests.shared import records
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.pricing.simulated_policies import simulated_policies

YEAR = cases.FIRST_YEAR + 1
KINDS = {"term": "death", "whole life": "death", "endowment": "endowment", "pure endowment": "pure"}
LIFE = {"age": st.floats(60, 74), "amount": st.floats(1, 1e6), "loading": st.floats(0.3, 6)}
LIFE["frequency"] = st.sampled_from([1, 4, 12])
PAYING = {"premium": st.sampled_from([None, 700]), "pay_years": st.sampled_from([None, 3])}
POLICY = st.one_of(
    st.fixed_dictionaries({**LIFE, **PAYING, "product": st.just("whole life")}),
    st.fixed_dictionaries(
        {
            **LIFE,
            **PAYING,
            "product": st.sampled_from(["term", "endowment", "pure endowment"]),
            "term": st.sampled_from([1, 4.5, 20]),
        }
    ),
    st.fixed_dictionaries(
        {
            **LIFE,
            "product": st.just("annuity"),
            "term": st.sampled_from([None, 8]),
            "defer": st.sampled_from([0, 2.25]),
            "guarantee": st.sampled_from([0, 5]),
            "escalation": st.sampled_from([0, 0.03]),
        }
    ),
)
MIXED = [
    {"product": "Term", "age": 60, "amount": 1000, "term": 10, "premium": 40, "smoker": "yes"},
    {"product": "annuity", "age": 65.5, "amount": 100, "frequency": 12, "smoker": "no"},
    {"product": "whole_life", "age": 62.25, "amount": 500, "loading": 2, "smoker": "Yes"},
]


def table(policies):
    names = list(dict.fromkeys(name for policy in policies for name in policy))
    return [names, *([policy.get(name) for name in names] for policy in policies)]


def value(policies, rates=PERIOD, interest=0.04, **options):
    return records(call("MORT_VALUE", table(policies), rates, interest, YEAR, text(**options)))


def column(rows, name="reserve"):
    return [row[name] for row in rows]


def alone(policy, rates, interest, arrears, immediate):
    """A policy's reserve from the functions for single lives, on a loaded table."""
    life = (call("MORT_LOAD", rates, policy["loading"]), policy["age"], interest, YEAR)
    term, frequency = policy.get("term"), policy["frequency"]
    if policy["product"] == "annuity":
        terms = {key: policy[key] for key in ("frequency", "defer", "guarantee", "escalation")}
        options = text(timing="arrears" if arrears else "due", **terms)
        return policy["amount"] * call("MORT_ANNUITY", *life, term, options)
    options = text(kind=KINDS[policy["product"]], timing="immediate" if immediate else "end")
    paying = min(term or 99, policy["pay_years"] or 99)
    premiums = call("MORT_ANNUITY", *life, paying, text(frequency=frequency))
    cover = call("MORT_ASSURANCE", *life, term, options)
    return policy["amount"] * cover - (policy["premium"] or 0) * premiums


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(POLICY, min_size=1, max_size=12),
    st.sampled_from([PERIOD, GENERATIONAL]),
    st.sampled_from([0, -0.01, 0.04, CURVE]),
    st.booleans(),
    st.booleans(),
)
def test_a_portfolio_is_the_sum_of_its_policies(policies, rates, interest, arrears, immediate):
    wanted = [alone(policy, rates, interest, arrears, immediate) for policy in policies]
    book = (policies, rates, interest)
    timing = {"timing": "arrears" if arrears else "due"}
    timing["claims"] = "immediate" if immediate else "end"
    assert column(value(*book, **timing)) == approx(wanted, abs=1e-6)
    *groups, total = column(value(*book, by="product frequency", **timing))
    flows = column(value(*book, output="cashflows", **timing), "present_value")
    assert [sum(groups), total, sum(flows)] == approx([sum(wanted)] * 3, abs=1e-6)


def test_many_batches_give_what_single_policies_do():
    header, *rows = simulated_policies(3000)
    rates = call("MORT_MAKEHAM", 0.0005, 1e-5, 1.11)
    found = column(records(call("MORT_VALUE", [header, *rows], rates, 0.03)))
    for row in range(0, 3000, 149):
        policy = {"pay_years": None, "defer": 0, "guarantee": 0, "escalation": 0}
        policy.update(zip(header, rows[row], strict=True))
        assert found[row] == approx(alone(policy, rates, 0.03, False, False))


def test_cash_flows_with_lapses_and_expenses_by_hand():
    """Of 30 alive, 10 die each year; a tenth of the survivors lapse, but not at maturity."""
    policy = {"product": "endowment", "age": 7, "amount": 300, "term": 2, "premium": 90}
    terms = {"lapse": "10%", "expense": 6, "expense_inflation": "5%"}
    flows = value([policy], U, 0.05, output="cashflows", **terms)
    assert column(flows, "year") == [YEAR, YEAR + 1]
    assert column(flows, "benefits") == approx([100, 180])
    assert column(flows, "premiums") == approx([90, 54])
    assert column(flows, "expenses") == approx([6, 3.78])
    assert column(flows, "net") == approx([16, 129.78])
    wanted = 100 / 1.05 - 84 + 180 / 1.05**2 - 50.22 / 1.05
    assert column(value([policy], U, 0.05, **terms)) == approx([wanted])
    own = {**policy, "lapse": 0.1, "expense": 6}
    assert column(value([own], U, 0.05, lapse="50%", expense_inflation="5%")) == approx([wanted])


def test_annuities_do_not_lapse_and_a_deferred_one_takes_premiums_until_it_starts():
    policy = {"product": "annuity", "age": 6, "amount": 100, "defer": 2, "premium": 20}
    [row] = value([policy], U, 0, lapse="20%")
    assert (row["benefits"], row["premiums"]) == approx((100 * 3 / 4, 20 * 7 / 4))


@pytest.mark.parametrize("duration", [0, 1, 1.5, 2, 3.25])
@pytest.mark.parametrize("rates", [PERIOD, SELECT])
def test_a_duration_places_the_anniversary_and_the_select_year(rates, duration):
    options = "kind=endowment; premium=0.08; frequency=4; pay_years=6"
    followed = rates if duration < 2 else PERIOD  # the select table's ultimate rates
    wanted = call("MORT_RESERVE", followed, 61.75, 0.04, duration, YEAR, 10, options)
    policy = {"product": "endowment", "age": 61.75 + duration, "amount": 1, "premium": 0.08}
    policy |= {"term": 10 - duration, "pay_years": 6 - duration, "duration": duration}
    assert column(value([{**policy, "frequency": 4}], rates)) == approx([wanted])


def test_a_day_s_error_in_the_term_adds_no_premium():
    policy = {"product": "term", "age": 7.5, "amount": 0, "premium": 25, "duration": 4.5}
    assert column(value([{**policy, "term": 1.503}], U, 0), "premiums") == approx([20])


def test_an_annuity_in_payment_keeps_its_dates():
    """25 are alive at 7.5; 20 take 110 at the next anniversary, and 10 take 121 at the last."""
    policy = {"product": "annuity", "age": 7.5, "amount": 100, "duration": 2.5, "escalation": 0.1}
    assert column(value([policy], U, 0)) == approx([(20 * 110 + 10 * 121) / 25])
    assert column(value([{**policy, "guarantee": 1.5}], U, 0)) == approx([110 + 10 * 121 / 25])


@pytest.mark.parametrize(("stress", "factor"), [("longevity", 0.8), ("mortality", 1.15)])
def test_a_stress_falls_only_on_policies_whose_reserve_rises(stress, factor):
    base = np.array(column(value(MIXED)))
    moved = np.array(column(value(MIXED, call("MORT_LOAD", PERIOD, factor))))
    assert list(moved > base) == [factor > 1, factor < 1, factor > 1]
    found = value(MIXED, stress=stress)
    assert column(found) == approx(np.maximum(base, moved))
    assert column(found, "increase") == approx(np.maximum(moved - base, 0))
    assert column(value(MIXED, stress=stress, stress_on="all")) == approx(moved)
    flows = value(MIXED, stress=stress, output="cashflows")
    assert sum(column(flows, "present_value")) == approx(np.maximum(base, moved).sum())


def test_a_catastrophe_adds_015_points_for_one_year_after_any_loading():
    rates = [["age", "q"], [60, 0.01], [61, 0.02], [62, 1]]
    policies = [
        {"product": "term", "age": 60, "amount": 1e5, "term": 2, "loading": 2},
        {"product": "annuity", "age": 60, "amount": 1e5},
        {"product": "term", "age": 60.5, "amount": 1e5, "term": 2 / 3},
    ]
    term, annuity, _ = column(value(policies, rates, 0, stress="catastrophe"), "increase")
    assert (term, annuity) == approx((150 * (1 - 0.04), 0))
    midway = {"product": "term", "age": 60.5, "amount": 1e5, "term": 1.5}
    [rise] = column(value([midway], rates, 0, stress="catastrophe"), "increase")
    assert rise == approx(150, rel=0.02)


def test_what_a_wellness_programme_is_worth_to_smokers_and_non_smokers():
    """One-year cover at zero interest: the worth is 7.5% of expected claims, less the cost."""
    rates = [["age", "q"], [50, 0.002], [51, 1]]
    cover = {"product": "term", "age": 50, "amount": 100_000, "term": 1}
    policies = [{**cover, "smoker": "yes", "loading": 2.5}, {**cover, "smoker": "no"}]
    factor = call("MORT_WELLNESS", "5-10%")
    found = value(policies, rates, 0, by="smoker", wellness=factor, wellness_cost=20)
    assert column(found, "smoker") == ["yes", "no", "Total"]
    assert column(found, "worth") == approx([37.5 - 20, 15 - 20, 12.5])


def test_a_wellness_programme_on_a_smoker_ramp_over_many_years():
    smokers = call("MORT_LOAD", PERIOD, call("MORT_RAMP", 26, 1.3, 0.01, 4.85))
    [found] = value(MIXED[:1], smokers, smoker="yes", wellness=0.925, wellness_cost=2)
    q = [0.02 * 1.22**year * (1.64 + 0.01 * year) for year in range(10)]

    def reserve(factor, cost):
        alive = cases.survivor([each * factor for each in [*q, 0]], 60)
        claims = sum((alive(t) - alive(t + 1)) / 1.04 ** (t + 1) for t in range(10))
        return 1000 * claims + (cost - 40) * sum(alive(t) / 1.04**t for t in range(10))

    assert found["worth"] == approx(reserve(1, 0) - reserve(0.925, 2))


def test_groups_filters_and_policy_numbers():
    by_smoker = value(MIXED, by="smoker")
    assert [(row["smoker"], row["policies"]) for row in by_smoker] == [
        ("yes", 2),
        ("no", 1),
        ("Total", 3),
    ]
    assert column(value(MIXED, smoker="yes"), "row") == [1, 3]
    assert column(value(MIXED, smoker="yes", output="totals")) == approx([by_smoker[0]["reserve"]])
    named = {"Policy No": "A7", "Type": "whole of life", "Age": 7, "Sum assured": "10"}
    [row] = value([named], U, 0.05)
    assert (row["policy"], row["reserve"]) == ("A7", approx(9.077493))


@pytest.mark.parametrize(
    ("change", "options", "reason"),
    [
        ({"product": "trem"}, {}, "row 2.*Did you mean 'term'"),
        ({"term": None}, {}, r"\(term\): a blank is not a term"),
        ({"product": "whole life"}, {}, "term on a whole-life policy"),
        ({"amount": -5}, {}, "out of range"),
        ({"amount": None}, {}, "not an amount"),
        ({"amount": "#N/A"}, {}, "#N/A"),
        ({"loading": True}, {}, "TRUE is not a number"),
        ({"loading": 0}, {}, "no deaths"),
        ({"age": 80}, {}, r"row 2, column 2 \(age\): 80 is outside the table"),
        ({"frequency": 2.5}, {}, "payments a year"),
        ({"escalation": 0.03}, {}, "only to annuities"),
        ({"product": "annuity"}, {}, "no premiums to come"),
        ({"Risk loading": 2}, {}, "in doubt how to read 'Risk loading'"),
        ({"score": 2}, {}, "columns=loading_multiple:score"),
        ({"Indexation": 0.03}, {}, "only to annuities"),
        ({"loading": 150}, {}, "150% or 1.5"),
        ({"lapse": 5}, {}, "out of range"),
        ({}, {"lapse": 5}, "5 would be 500%"),
        ({}, {"wellness": 0.075}, "give 0.925"),
        ({}, {"wellness_cost": 5}, "no effect"),
        ({}, {"wellness": 0.9, "stress": "mortality"}, "a formula for each"),
        ({}, {"by": "smoker", "output": "cashflows"}, "by would have no effect"),
        ({}, {"by": "region"}, "no column is called"),
    ],
)
def test_refusals(change, options, reason):
    with pytest.raises(XlmortError, match=reason):
        value([{**MIXED[0], **change}], **options)


def test_a_select_table_needs_durations():
    with pytest.raises(XlmortError, match="column headed duration"):
        value(MIXED, SELECT)
    assert column(value(MIXED, SELECT, duration="ultimate")) == approx(column(value(MIXED)))


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"age": 80}, "outside the table"),
        ({"age": None}, "not an age"),
        ({"age": "old"}, "not a number"),
        ({"product": "trem"}, "not a product"),
        ({"amount": "#N/A"}, "#N/A"),
        ({"amount": float("nan")}, "not a number"),
        ({"term": None}, "not a term"),
        ({"frequency": 0}, "payments a year"),
        ({"escalation": 3}, "would be 300%"),
        ({"duration": None}, "no duration"),
    ],
)
def test_a_bad_policy_fails_its_own_row_and_every_sum(change, reason):
    good = [{**policy, "duration": 0} for policy in MIXED]
    policies = [good[0], {**good[0], **change}, *good[1:]]
    found = value(policies, SELECT, stress="mortality")
    bad = found.pop(1)
    assert column(found) == approx(column(value(good, SELECT, stress="mortality")))
    assert bad.pop("row") == 2
    assert all("row 3" in cell.reason and reason in cell.reason for cell in bad.values())
    for options in ({"output": "totals"}, {"output": "cashflows"}, {"by": "smoker"}):
        with pytest.raises(XlmortError, match=f"row 3.*{reason}"):
            value(policies, SELECT, **options)


def test_a_frequency_in_words():
    policy = {"product": "annuity", "age": 7, "amount": 1, "frequency": "Monthly"}
    assert column(value([policy], U, 0.05, timing="in arrears")) == approx([1.3878041])


def test_a_rating_class_is_not_taken_for_a_loading():
    assert value([{**MIXED[0], "rating": "preferred"}], by="rating")[0]["rating"] == "preferred"
