import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013
from scipy.integrate import quad

from tests.pricing import cases
from tests.pricing.cases import CURVE, PERIOD, TABLES, U, text
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.life.survival import Survival
from xlmort.pricing.annuities import Annuity
from xlmort.pricing.interest import FlatRate
from xlmort.pricing.payments import present_value
from xlmort.tables.values import CellError

YEAR = cases.FIRST_YEAR + 2
AGES = st.integers(60 * 8, 75 * 8).map(lambda eighths: eighths / 8)
INTERESTS = st.sampled_from([0.0, -0.02, 0.05, CURVE])
KINDS = st.sampled_from(list(TABLES))
examples = settings(max_examples=60, deadline=None, derandomize=True)


def annuity(rates, age, interest, term=None, **options):
    return call("MORT_ANNUITY", rates, age, interest, YEAR, term, text(**options))


def joint(rates, age, other_rates, other_age, interest, **options):
    return call("MORT_JOINT", rates, age, other_rates, other_age, interest, YEAR, text(**options))


def alive(kind, age):
    return cases.life(kind, age, YEAR)


@pytest.mark.parametrize(
    ("options", "value"),
    [
        ({}, 1.9372638),
        ({"frequency": 12}, 1.4711374),
        ({"frequency": 12, "method": "woolhouse"}, 1.4789305),
        ({"frequency": 12, "timing": "arrears"}, 1.3878041),
        ({"frequency": 12, "defer": 2}, 0.1613572),
        ({"frequency": 12, "defer": 2, "method": "woolhouse"}, 0.1637692),
        ({"frequency": 12, "start_age": 9}, 0.1613572),
        ({"start_age": 5}, 1.9372638),
        ({"frequency": 12, "defer": 3, "method": "woolhouse"}, 0),
        ({"frequency": 12, "defer": 50, "timing": "arrears"}, 0),
        ({"defer": 4, "timing": "continuous", "guarantee": 5}, 0),
    ],
)
def test_known_values_on_the_uniform_table(options, value):
    assert annuity(U, 7, 0.05, **options) == approx(value, abs=5e-8)


def test_two_lives_on_the_uniform_table():
    assert annuity(U, [[7, 8]], 0) == [approx([2, 1.5])]
    assert joint(U, 7, U, 8, 0) == approx(4 / 3)
    assert joint(U, 7, U, 8, 0, status="last") == approx(13 / 6)
    assert joint(U, 7, U, 8, 0, status="reversionary") == approx(1.5 - 4 / 3)


@pytest.mark.parametrize("options", [{}, {"escalation": "0%"}, {"guarantee": 0, "defer": 0}])
def test_no_option_loses_a_loading(options):
    table = [["age", "q"], [0, 0.1], [1, 0.2], [2, 1]]
    assert annuity(call("MORT_LOAD", table, 0.75), 0, 0.05, **options) == approx(2.5941043)
    assert annuity(call("MORT_LOAD", table, 6), 0, 0.05, **options) == approx(1 + 0.4 / 1.05)


@examples
@given(
    KINDS,
    AGES,
    INTERESTS,
    st.sampled_from([None, 7, 20]),
    st.sampled_from([1, 2, 12]),
    st.booleans(),
    st.sampled_from([0, 1.5, 3]),
    st.sampled_from([0, 5]),
    st.sampled_from([0, 0.03]),
)
def test_agrees_with_adding_up_each_payment(
    kind, age, interest, term, frequency, arrears, defer, guarantee, escalation
):
    terms = {"frequency": frequency, "defer": defer, "guarantee": guarantee}
    terms["escalation"] = escalation
    v = cases.discounter(interest)
    wanted = cases.plain_annuity(alive(kind, age), v, term or 20, arrears=arrears, **terms)
    timing = "arrears" if arrears else "due"
    assert annuity(TABLES[kind], age, interest, term, timing=timing, **terms) == approx(wanted)


@pytest.mark.parametrize(("defer", "guarantee", "term"), [(0, 0, 20), (1.3, 2.5, 9.6), (0, 18, 20)])
def test_a_continuous_annuity_is_the_integral(defer, guarantee, term):
    ages, v = [61.4, 70.0], cases.discounter(CURVE)
    terms = {"timing": "continuous", "defer": defer, "guarantee": guarantee, "escalation": 0.03}
    found = annuity(PERIOD, [ages], CURVE, term, **terms)[0]
    for age, value in zip(ages, found, strict=True):

        def paid(s, chance=alive("period", age)):  # noqa: B008
            return 1.03 ** int(s) * v(defer + s) * chance(defer + s * (s >= guarantee))

        corners = [each for each in np.arange(1, 400) / 20 if each < term]
        assert value == approx(quad(paid, 0, term, points=corners, limit=999)[0], rel=1e-9)


def test_a_continuous_joint_annuity_is_the_integral():
    first, second = alive("period", 61.4), alive("select", 66.75)
    wanted = quad(
        lambda t: first(t) * second(t) / 1.04**t, 0, 10, points=np.arange(200) / 20, limit=999
    )
    found = joint(PERIOD, 61.4, cases.SELECT, 66.75, 0.04, timing="continuous")
    assert found == approx(wanted[0], rel=1e-9)


@pytest.mark.parametrize(
    ("options", "correction"),
    [
        ({"frequency": 12}, 11 / 24),
        ({"frequency": 4, "timing": "arrears"}, 5 / 8),
        ({"timing": "continuous"}, 1 / 2),
    ],
)
def test_woolhouse_is_the_textbook_formula(options, correction):
    chance, v = alive("period", 62), cases.discounter(0.05)
    wanted = cases.plain_annuity(chance, v, 8) - correction * (1 - chance(8) * v(8))
    assert annuity(PERIOD, 62, 0.05, 8, method="woolhouse", **options) == approx(wanted)


def test_woolhouse_values_the_guarantee_exactly():
    chance, v = alive("period", 62), cases.discounter(0.05)
    certain = sum(v(month / 12) for month in range(60)) / 12
    later = cases.plain_annuity(chance, v, defer=5) - 11 / 24 * chance(5) * v(5)
    found = annuity(PERIOD, 62, 0.05, frequency=12, method="woolhouse", guarantee=5)
    assert found == approx(certain + later)


@examples
@given(
    KINDS,
    AGES,
    KINDS,
    AGES,
    INTERESTS,
    st.sampled_from(
        [{}, {"frequency": 12, "timing": "arrears", "escalation": 0.02}, {"timing": "continuous"}]
    ),
)
def test_joint_and_last_survivor_add_up_to_the_two_singles(
    kind, age, other_kind, other_age, interest, options
):
    lives = (TABLES[kind], age, TABLES[other_kind], other_age, interest)
    first, second = (annuity(*life, interest, **options) for life in (lives[:2], lives[2:4]))
    both = joint(*lives, **options)
    assert both + joint(*lives, status="last", **options) == approx(first + second)
    assert joint(*lives, status="reversionary", **options) == approx(second - both)


def test_a_joint_life_needs_no_rates_once_the_other_must_be_dead():
    unclosed = [["age", "q"], *([age, 0.1] for age in range(50, 55))]
    wanted = 1 + 0.9 * 2 / 3 + 0.81 / 3
    assert joint(unclosed, 50, U, 7, 0) == approx(wanted)
    assert joint(U, 7, unclosed, 50, 0) == approx(wanted)
    with pytest.raises(XlmortError, match="other_rates: .*MORT_CLOSE"):
        joint(U, 7, unclosed, 50, 0, status="last")
    with pytest.raises(XlmortError, match="^rates: .*MORT_CLOSE"):
        joint(unclosed, 50, unclosed, 51, 0)
    with pytest.raises(XlmortError, match="other_age: 12 is outside"):
        joint(U, 7, U, 12, 0)


@examples
@given(KINDS, AGES, st.sampled_from([0, -0.01, 0.06]), st.sampled_from(["due", "continuous"]))
def test_a_flat_curve_is_a_flat_rate(kind, age, rate, timing):
    flat = [["term", "rate"], [1, rate], [2.5, rate], [7, rate]]
    rates = TABLES[kind]
    assert annuity(rates, age, flat, timing=timing) == approx(
        annuity(rates, age, rate, timing=timing)
    )
    for name, rest in [("MORT_ASSURANCE", ()), ("MORT_PREMIUM", ()), ("MORT_RESERVE", (0.5,))]:
        on_curve, at_rate = (call(name, rates, age, each, *rest, YEAR) for each in (flat, rate))
        assert on_curve == approx(at_rate)


@pytest.mark.parametrize(
    "options",
    [
        {"frequency": 4, "start_age": 66, "guarantee": 2},
        {"timing": "continuous", "start_age": 66, "guarantee": 2},
        {"frequency": 12, "method": "woolhouse", "start_age": 66},
    ],
)
def test_a_grid_is_its_cells(options):
    ages, terms, interests = [60, 63.3, 74.9], [2, 30, 7.5], [0.0, 0.07]
    columns = ([[each] for each in values] for values in (ages, terms))
    grid = annuity(PERIOD, next(columns), [interests], next(columns), **options)
    for age, term, row in zip(ages, terms, grid, strict=True):
        assert row == approx([annuity(PERIOD, age, rate, term, **options) for rate in interests])


def test_only_the_bad_rows_fail():
    found = annuity(
        U, [[7], [99], ["x"], [7], [None]], 0.05, [[3], [3], [3], [-1], [3]], start_age=1
    )
    assert found[0] == [approx(1.9372638)]
    assert [type(row[0]) for row in found[1:]] == [CellError] * 4


def test_a_temporary_annuity_needs_only_the_rates_that_it_uses():
    unclosed = [["age", "q"], [60, 0.1], [61, 0.2]]
    assert annuity(unclosed, 60, 0, 3) == approx(1 + 0.9 + 0.72)
    for term, options in [(4, {}), (None, {}), (3, {"timing": "arrears"}), (3, {"defer": 1})]:
        with pytest.raises(XlmortError, match="MORT_CLOSE"):
            annuity(unclosed, 60, 0, term, **options)


@pytest.mark.parametrize(
    ("term", "options", "reason"),
    [
        (2030, {}, "not a term"),
        (5, {"guarantee": 6}, "longer than the term"),
        (None, {"escalation": 3}, "3 would be 300%"),
        (None, {"frequency": 0}, "out of range"),
        (None, {"frequency": 12, "timing": "continuous"}, "frequency would have no effect"),
        (None, {"defer": 1, "start_age": 8}, "Keep one"),
    ],
)
def test_refusals(term, options, reason):
    with pytest.raises(XlmortError, match=reason):
        annuity(U, 7, 0.05, term, **options)


def test_too_many_payments_are_refused_at_once():
    rates = call("MORT_MAKEHAM", 0, 1e-6, 1.1)
    with pytest.raises(XlmortError, match="payments to value"):
        annuity(rates, [[0.0]] * 300, [[0.01] * 100], frequency=365)


def test_paths_of_q_are_valued_together():
    base = np.array(cases.path("period", 63))
    paths = np.minimum(base * np.linspace(0.5, 2, 400)[:, None], 1)
    paths[:, -1] = 1
    terms = {"frequency": 12, "defer": 2, "guarantee": 3, "escalation": 0.02}
    found = present_value(Annuity(**terms), Survival.along(paths, 0.25), FlatRate(0.04))
    for row in (0, 150, 399):
        chance = cases.survivor(list(paths[row]), 63.25)
        assert found[row] == approx(cases.plain_annuity(chance, cases.discounter(0.04), **terms))


def test_options_in_actuaries_own_words():
    monthly = call("MORT_ANNUITY", U, 7, 0.05, None, None, "frequency=monthly; timing=in advance")
    assert monthly == approx(1.4711374)
    assert call("MORT_JOINT", U, 7, U, 8, 0, None, "status=last survivor") == approx(13 / 6)
    for kind, term, wanted in [
        ("term", 2, 2 / 3),
        ("pure endowment", 2, 1 / 3),
        ("whole life", None, 1),
    ]:
        assert call("MORT_ASSURANCE", U, 7, 0, None, term, f"kind={kind}") == approx(wanted)
    for kind, term in [("term", None), ("whole life", 2)]:
        with pytest.raises(XlmortError, match="the term"):
            call("MORT_ASSURANCE", U, 7, 0, None, term, f"kind={kind}")
