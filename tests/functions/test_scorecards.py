import datetime

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.risk.simulated_lives import simulate_lives
from xlmort.tables.rows import columns_to_cells
from xlmort.tables.values import CellError

# Guo (2008), Society of Actuaries.
GUO = [
    ["factor", "class", "weight"],
    ["Age", "70-75", 0.121],
    [None, "76-79", 0.199],
    [None, "81-85", 0.313],
    [None, "86-90", 0.486],
    [None, "91-95", 0.737],
    [None, "96+", 1],
    ["Gender", "Female", 0.619],
    [None, "Male", 1],
    ["Income", "High", 0.745],
    [None, "Middle", 0.969],
    [None, "Lower", 1.024],
    [None, "Unknown", 1],
    ["Disabled", "Y", 1.56],
    [None, "N", 1],
    ["Occupation", "High Risk", 1.135],
    [None, "Non Professional", 1.107],
    [None, "Professional", 1],
    ["Union", "C", 1.013],
    [None, "N", 0.866],
    [None, "U", 1],
]
WOMAN = {
    "Age": 72,
    "Gender": "Female",
    "Income": "High",
    "Disabled": "N",
    "Occupation": "Professional",
    "Union": "N",
}
HER_SCORE = 0.121 * 0.619 * 0.745 * 0.866


def life(**changes):
    return [list(WOMAN), list({**WOMAN, **changes}.values())]


def scores(card, lives, base_rate=None):
    return [row[0] for row in call("MORT_SCORE", card, lives, base_rate)[1:]]


def test_guos_published_scores():
    assert scores(GUO, life()) == pytest.approx([0.0483], abs=5e-5)
    assert scores(GUO, life(), 0.0577) == pytest.approx([0.00279], abs=5e-6)
    worst = [list(WOMAN), [101, "Male", "Lower", "Y", "High Risk", "C"]]
    assert scores(GUO, worst) == pytest.approx([1.8367], abs=5e-5)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"Age": 80}, "80 is in no band of Age"),
        ({"Age": 80.5}, "80.5 is in no band"),
        ({"Age": "85+"}, "'85+' is in no band"),
        ({"Age": None}, "a blank is in no band"),
        ({"Union": "X"}, "'X' is in no class of Union"),
        ({"Income": "#N/A"}, "#N/A"),
        ({"Income": datetime.date(2020, 1, 4)}, "date"),
    ],
)
def test_a_life_with_no_class_fails_alone(changes, reason):
    bad, good = scores(GUO, [*life(**changes), life()[1]])
    assert isinstance(bad, CellError)
    assert reason in bad.reason
    assert good == pytest.approx(HER_SCORE)


@pytest.mark.parametrize(
    ("changes", "factor"),
    [
        ({"Income": None}, 1 / 0.745),
        ({"Income": "Very high"}, 1 / 0.745),
        ({"Age": 70}, 1),
        ({"Age": "75"}, 1),
        ({"Age": "70-75"}, 1),
        ({"Age": "110+"}, 1 / 0.121),
        ({"Gender": "f", "Occupation": " professional "}, 1),
    ],
)
def test_how_values_find_their_classes(changes, factor):
    assert scores(GUO, life(**changes)) == pytest.approx([HER_SCORE * factor])


@pytest.mark.parametrize(
    "card",
    [
        GUO[1:],
        [["Variable", "Level", "Relativity"], *GUO[1:]],
        [["My scorecard"], [None], *([None, *row[::-1], "remark"] for row in GUO)],
        [GUO[0], ["Age", None, None], [None, "70 to 75", "12.1%"], [None] * 3, *GUO[7:]],
    ],
    ids=["no header", "other headers", "title and other order", "name on its own row"],
)
def test_scorecards_as_people_type_them(card):
    assert scores(card, life()) == pytest.approx([HER_SCORE])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["Age", "70-75", 1], [None, "75-80", 2]], "70-75 and 75-80 overlap"),
        ([["Age", "70+", 1], [None, 90, 2]], "overlap"),
        ([["Age", "75-70", 1]], "backwards"),
        ([["Age", "0-1,000", 1], [None, "Unknown", 2]], "decimals or thousands"),
        ([["Age", "5-99", 1], [None, 45661, 2]], "looks like a date"),
        ([["Union", "N", 1], [None, "n", 2]], "given twice"),
        ([[None, "N", 1]], "row 2, column 1: no factor is named"),
        ([["Union", "N", None]], "row 2, column 3: Union has no weight"),
        ([["Union", "N", -1]], "no weight above zero"),
        ([["Union", "N", "high"]], "not a number"),
        ([["Union", None, 2]], "the class is missing"),
        ([["Union", None, None], ["Age", "70+", 1]], "Union has no weight"),
        ([["Smoker", "Y", 2]], "no column headed Smoker"),
        ([["Age:Union", "70+", 2]], "does not have 2 parts"),
        ([["base rate", None, 0.1], ["Base rate", None, 0.2]], "more than one base rate"),
        ([], "no weights"),
    ],
)
def test_a_bad_scorecard_is_refused(rows, message):
    with pytest.raises(XlmortError, match=message):
        call("MORT_SCORE", [GUO[0], *rows], life())


def test_a_blank_is_not_north_america():
    card = [["region", "NA", 2], [None, "Unknown", 3]]
    assert scores(card, [["region", "id"], ["NA", 1], [None, 2]]) == pytest.approx([2, 3])


def test_numeric_terms_and_interactions_by_hand():
    card = [
        ["base rate", None, 0.01],
        ["Age", "per unit from 70", 1.1],
        ["Gender:Age", "F:<75", 0.5],
        [None, "Unknown", 3],
    ]
    lives = [*life(), life(Gender="M")[1]]
    assert scores(card, lives) == pytest.approx([0.01 * 1.21 * 0.5, 0.01 * 1.21 * 3])
    assert scores(card, lives, 1) == pytest.approx([1.21 * 0.5, 1.21 * 3])
    with pytest.raises(XlmortError, match="base_rate: 0 is not above zero"):
        scores(card, lives, 0)


def test_a_scorecard_holds_the_crude_relativities():
    data = [["sex", "deaths", "exposure"], ["F", 20, 2_000], ["M", 30, 1_000]]
    header, *rows = call("MORT_SCORECARD", call("MORT_GLM", data, "deaths ~ sex"))
    assert header == GUO[0]
    assert [row[:2] for row in rows] == [["base rate", "all"], ["sex", "F"], ["sex", "M"]]
    assert [row[2] for row in rows] == pytest.approx([0.01, 1, 3])


@pytest.mark.parametrize(
    "right",
    [
        "1",
        "age + sex + bmi + smoker*diabetes",
        "age*sex + I(age^2) + log(bmi):smoker + age:bmi",
        "age + band(age, 60, 75)*sex + band(bmi, 22.5, 30)",
        "0 + band(age, 60) + band(age, 70) + sex:smoker:diabetes",
    ],
)
def test_scores_reproduce_predictions(right):
    lives = columns_to_cells(simulate_lives(1_500))
    block = call("MORT_GLM", lives, f"deaths ~ {right}")
    rates = [row[0] for row in call("MORT_PREDICT", block, lives)[1:]]
    assert scores(call("MORT_SCORECARD", block), lives) == pytest.approx(rates, rel=1e-11)
    # A Poisson fit with a constant expects exactly the deaths that there were.
    expected = sum(rate * row[-1] for rate, row in zip(rates, lives[1:], strict=True))
    assert expected == pytest.approx(sum(row[-2] for row in lives[1:]))


AWKWARD = ["a:b", '"q"', "20-25", "25-30", "1,000+", "Unknown", "all", "=1+1", "x y", "<5", "(b)"]


@settings(derandomize=True, max_examples=25, deadline=None, database=None)
@given(
    st.lists(st.sampled_from(AWKWARD), min_size=2, max_size=4, unique=True),
    st.sampled_from(["kind", "kind (a:b)", "2020", "log", "base rate", 'size "x"']),
    st.sampled_from("*:"),
)
@example(["a:b", "all"], "base rate", "*")
def test_awkward_names_survive_the_block_and_the_scorecard(labels, name, operator):
    pairs = [(label, sex) for label in labels for sex in "FM"]
    data = [[name, "sex", "deaths"], *([*pair, 3**n] for n, pair in enumerate(pairs))]
    block = call("MORT_GLM", data, f"deaths ~ `{name}`{operator}sex", "family=poisson")
    deaths = [row[2] for row in data[1:]]
    assert scores(call("MORT_SCORECARD", block), data) == pytest.approx(deaths)


def test_only_a_log_link_makes_a_scorecard():
    block = call("MORT_GLM", [["x", "y"], [1, 2], [2, 5], [3, 6]], "y ~ x", "family=gaussian")
    with pytest.raises(XlmortError, match="link is identity"):
        call("MORT_SCORECARD", block)
    with pytest.raises(XlmortError, match="Give the result of MORT_SCORECARD"):
        call("MORT_SCORE", block, life())


def test_bands_of_whole_ages_are_by_age_last_birthday():
    def score(factor, value):
        card = [[factor, "<50", 1], [None, "50 - 64", 2], [None, "65+", 3]]
        return call("MORT_SCORE", card, [[factor], [value]])[1][0]

    ages = (49.9, 50, 64.5, 64.999, 65)
    assert [score("Issue age", age) for age in ages] == pytest.approx([1, 2, 2, 2, 3])
    assert "is in no band" in score("weight", 64.5).reason
