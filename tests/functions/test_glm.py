import math

import numpy as np
import pytest

from tests.shared import records, shared_cells, shared_json
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.experience.simulated_portfolio import SMOKER_RATIO, simulate_portfolio
from xlmort.risk.glm import fit_glm
from xlmort.risk.simulated_lives import TRUE_FORMULA, TRUE_RATIOS, simulate_lives
from xlmort.tables.values import COM_ERROR_BASE, ERROR_NUMBERS, CellError

FOUR_CELLS = [
    ["sex", "income", "deaths"],
    ["M", "higher", 50],
    ["M", "lower", 80],
    ["F", "higher", 20],
    ["F", "lower", 40],
]


def cells(**columns):
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


GROUPS = cells(
    age=[50, 60, 70, 80] * 3,
    g="aaaabbbbcccc",
    deaths=[12, 19, 41, 70, 15, 33, 52, 95, 7, 18, 25, 61],
    exposure=[1000, 900, 800, 600, 700, 750, 640, 500, 900, 1100, 700, 650],
)


def edited(table, row, name, value):
    copy = [list(each) for each in table]
    copy[row][table[0].index(name)] = value
    return copy


def coefficients(block):
    return {row["term"]: row for row in records(call("MORT_GET", block, "coefficients"))}


def notes(block):
    return " ".join(row[0] for row in call("MORT_GET", block, "notes")[1:])


def predicted(block, rows):
    return [row[0] for row in call("MORT_PREDICT", block, rows)[1:]]


def test_quasi_poisson_matches_r_on_nhanes():
    r = shared_json("reference/statistics.json")["glm"]
    lives = shared_cells("data/nhanes_lives.csv")
    block = call("MORT_GLM", lives, "deaths ~ age + sex + smoker", "base=Female Never")
    found = coefficients(block)
    assert list(found) == r["term"]
    for item in ("estimate", "se"):
        assert [row[item] for row in found.values()] == pytest.approx(r[item], rel=1e-7)
    for item in ("dispersion", "deviance"):
        assert call("MORT_GET", block, item) == pytest.approx(r[item], rel=1e-7)
    assert found["smokerCurrent"]["ratio"] == pytest.approx(2.01, abs=0.005)
    assert "leaves out" not in notes(block)

    alone = call("MORT_GLM", lives, "deaths ~ smoker", "base=Never")
    assert call("MORT_RATIO", alone, "smoker=Current") == pytest.approx(
        r["current_smoker_ratio_without_age"]
    )
    assert "column age, which the formula leaves out" in notes(alone)


@pytest.mark.parametrize(
    ("family", "expected"),
    [("poisson", [47.89, 82.11, 22.11, 37.89]), ("gaussian", [52.5, 77.5, 17.5, 42.5])],
)
def test_four_cells(family, expected):
    block = call("MORT_GLM", FOUR_CELLS, "deaths ~ sex + income", f"family={family}")
    assert predicted(block, FOUR_CELLS) == pytest.approx(expected, abs=0.005)


# R 4.2: glm(deaths ~ age + g + offset(log(exposure)), family(link = "log")), and for the binomial
# glm(cbind(deaths, exposure - deaths) ~ age + g). The estimate and se are of age; p is of gc.
R_FAMILIES = {
    "poisson": "0.07859453598 0.005012061903 0.02986551078 2.260211108 1 72.67453105 345.2202566",
    "gamma": "0.077097299654 0.002556355931 0.001961180302 0.077713204369 0.009802433472 "
    "64.126081847209 9.916265618604",
    "gaussian": "0.0803939646 0.002641890066 0.001463137802 61.54913321 7.693641652 63.67367424 "
    "12517.61173",
    "inverse gaussian": "0.07602903078 0.002472867323 0.0002029915197 0.002561259061 "
    "0.0003229640333 63.42993787 0.3154619881",
    "binomial": "0.0840261988 0.005223266297 0.02467639434 2.542781727 1 72.22589719 366.9548991",
}


@pytest.mark.parametrize("family", R_FAMILIES)
def test_each_family_matches_r(family):
    more = "exposure=initial" if family == "binomial" else "link=log"
    block = call("MORT_GLM", GROUPS, "deaths ~ age + g", f"family={family}; base=a; {more}")
    table = coefficients(block)
    found = [table["age"]["estimate"], table["age"]["se"], table["gc"]["p_value"]]
    found += [
        call("MORT_GET", block, x) for x in ("deviance", "dispersion", "aic", "null_deviance")
    ]
    assert found == pytest.approx(list(map(float, R_FAMILIES[family].split())), rel=1e-6)


# R 4.2: glm(deaths / exposure ~ age + g, quasipoisson(link), weights = exposure).
@pytest.mark.parametrize(
    ("link", "estimate", "se"),
    [
        ("logit", 0.08384496707, 0.002967407711),
        ("probit", 0.03813970471, 0.00187224879),
        ("identity", 0.002661704182, 0.0005289455117),
        ("square root", 0.007767812738, 0.0007622163344),
        ("inverse", -1.406093293, 0.2566528551),
    ],
)
def test_each_link_matches_r(link, estimate, se):
    block = call("MORT_GLM", GROUPS, "deaths ~ age + g", f"link={link}")
    age = coefficients(block)["age"]
    assert [age["estimate"], age["se"]] == pytest.approx([estimate, se], rel=1e-6)
    assert ("ratio" in age) == (link == "logit")
    assert not any(isinstance(cell, CellError) for row in block for cell in row)


def test_a_ratio_and_its_interval_by_hand():
    data = cells(smoker="NY", deaths=[100, 40], exposure=[10_000, 1_000])
    block = call("MORT_GLM", data, "deaths ~ smoker", "family=poisson; level=90%")
    width = math.exp(1.644853627 * math.sqrt(1 / 100 + 1 / 40))
    found = [call("MORT_RATIO", block, "smokerY", item) for item in (None, "lower", "upper")]
    assert found == pytest.approx([4, 4 / width, 4 * width])
    with pytest.raises(XlmortError, match="is the base class"):
        call("MORT_RATIO", block, "smoker=N")
    with pytest.raises(XlmortError, match="Did you mean 'smokerY'"):
        call("MORT_RATIO", block, "smokerYes")


def test_an_estimated_dispersion_gives_students_interval():
    age = coefficients(call("MORT_GLM", GROUPS, "deaths ~ age + g"))["age"]
    t_8 = 2.306004135
    assert age["upper"] == pytest.approx(math.exp(0.07859453598 + t_8 * 0.002674138281))


def test_a_fitted_ratio_caps_a_ramp():
    data = cells(smoker="NY", deaths=[100, 100 * math.exp(1.58)], exposure=[1e4, 1e4])
    cap = call("MORT_RATIO", call("MORT_GLM", data, "deaths ~ smoker", "base=N"), "smoker=Y")
    factor = dict(call("MORT_RAMP", 26, 1.3, 0.05, round(cap, 2))[1:])
    assert [factor[age] for age in (26, 96, 97, 120)] == pytest.approx([1.3, 4.8, 4.85, 4.85])


def test_it_takes_the_output_of_expose():
    experience = call("MORT_EXPOSE", simulate_portfolio(20_000).rows(), "Sex Smoker.Status")
    terms = "age + year + Sex + Smoker.Status"
    for response, options in (("deaths", None), ("death_amount", "offset=exposure_amount")):
        block = call("MORT_GLM", experience, f"{response} ~ {terms}", options)
        smoker = coefficients(block)["Smoker.StatusS"]
        assert smoker["lower"] < SMOKER_RATIO < smoker["upper"] < 1.5 * smoker["lower"]
        total = sum(row[response] for row in records(experience))
        assert call("MORT_GET", block, "total_response") == pytest.approx(total)
    with pytest.raises(XlmortError, match="may not be its offset"):
        call("MORT_GLM", experience, f"death_amount ~ {terms}")


def test_known_ratios_are_recovered_from_columns():
    fit = fit_glm(TRUE_FORMULA, simulate_lives(30_000), family="poisson")
    assert fit.names == list(TRUE_RATIOS)
    assert (np.abs(fit.estimates - np.log(list(TRUE_RATIOS.values()))) < 3 * fit.errors).all()


@pytest.mark.parametrize(
    "right",
    [
        "g*factor(age)",
        "g:factor(age)",
        "0 + g:factor(age)",
        "g + g:band(age, 60, 70, 80)",
        "band(age, 60):g + band(age, 70):g + band(age, 60, 80):g",
        "g*(age + I(age^2) + log(age))",
    ],
)
def test_every_coding_of_a_saturated_model_gives_the_crude_rates(right):
    block = call("MORT_GLM", GROUPS, f"deaths ~ {right}", "family=poisson")
    assert call("MORT_GET", block, "npar") == 12
    assert predicted(block, GROUPS) == pytest.approx([row[2] / row[3] for row in GROUPS[1:]])


def test_an_interaction_alone_is_measured_from_the_base_classes():
    block = call("MORT_GLM", FOUR_CELLS, "deaths ~ sex:income", "family=poisson; base=F higher")
    assert call("MORT_RATIO", block, "income=lower:sex=M") == pytest.approx(80 / 20)


def test_a_value_on_a_cut_is_in_the_band_above():
    block = call("MORT_GLM", GROUPS, "deaths ~ band(age, 60)")
    young, old = 34 / 2600, 414 / 6640
    rows = [["age"], [59.99], [60], ["85+"], ["50-54"], ["55-64"]]
    *rates, straddling = predicted(block, rows)
    assert rates == pytest.approx([young, old, old, young])
    assert "'55-64' is in no band" in straddling.reason


def test_an_open_age_group_counts_as_its_low_end_and_says_so():
    data = [[*(["80+"] if row[0] == 80 else row[:1]), *row[1:]] for row in GROUPS]
    block = call("MORT_GLM", data, "deaths ~ age + g + band(age, 65)")
    plain = call("MORT_GLM", GROUPS, "deaths ~ age + g + band(age, 65)")
    assert predicted(block, data) == pytest.approx(predicted(plain, GROUPS))
    assert "'80+' counts as its low end" in notes(block)


def test_spellings_of_a_class_and_of_a_header_are_one():
    data = [["Gender", "Dx", "Ex"], ["Male", 10, 100], ["m ", "20", 100], ["F", 10, 400]]
    block = call("MORT_GLM", data, "deaths ~ sex", "base=female")
    assert predicted(block, [["sex"], ["M"], ["women"]]) == pytest.approx([0.15, 0.025])


def test_leaving_one_out_by_hand():
    deaths = np.array([3.0, 5, 10, 2])
    others = (deaths.sum() - deaths) / 3
    block = call("MORT_GLM", cells(deaths=deaths, exposure=[50] * 4), "deaths ~ 1", "folds=4")
    deviance = 2 * (deaths * np.log(deaths / others) - deaths + others).sum()
    assert call("MORT_GET", block, "cv_deviance") == pytest.approx(deviance)
    assert call("MORT_GET", block, "cv_rmse") == pytest.approx(
        np.sqrt(np.mean((deaths - others) ** 2))
    )


def test_folds_follow_the_seed():
    lives = simulate_lives(2_000)
    first, again, other = (
        fit_glm("deaths ~ age", lives, folds=10, seed=n).folds for n in (1, 1, 2)
    )
    assert first == again != other
    assert [fold.rows for fold in first] == [200] * 10
    assert sum(fold.actual for fold in first) == lives["deaths"].sum()


def test_a_fold_that_takes_a_whole_class_fails_alone():
    block = call("MORT_GLM", edited(GROUPS, 1, "g", "rare"), "deaths ~ g", "folds=3")
    assert call("MORT_GET", block, "cv_deviance").code == "#N/A"
    assert "Cross-validation failed" in notes(block)
    assert predicted(block, [["g"], ["rare"]]) == pytest.approx([0.012])


def test_a_corner_with_no_deaths_has_no_rate_and_the_rest_is_fitted():
    data = edited(FOUR_CELLS, 3, "deaths", 0)
    block = call("MORT_GLM", data, "deaths ~ sex*income", "family=poisson")
    *men, corner, women = predicted(block, data)
    assert [*men, women] == pytest.approx([50, 80, 40])
    assert "no class F:higher" in corner.reason
    assert "no deaths in sexF:incomehigher" in notes(block)


@pytest.mark.parametrize(
    ("name", "value", "note"),
    [
        ("deaths", None, "1 row(s) with no deaths were left out; the first is data, row 3"),
        ("age", "NA", "1 row(s) with no age were left out"),
        ("exposure", 0, "1 row(s) with zero exposure, holding 19 deaths"),
    ],
)
def test_a_row_that_cannot_be_used_is_noted(name, value, note):
    block = call("MORT_GLM", edited(GROUPS, 2, name, value), "deaths ~ age")
    without = call("MORT_GLM", GROUPS[:2] + GROUPS[3:], "deaths ~ age")
    assert note in notes(block)
    assert coefficients(block) == coefficients(without)


def test_a_blank_class_is_a_class():
    block = call("MORT_GLM", edited(GROUPS, 1, "g", None), "deaths ~ g")
    assert predicted(block, [["g", "id"], [None, 1]]) == pytest.approx([0.012])
    assert "form the class (blank)" in notes(block)


def test_na_is_a_class_among_text_and_missing_among_bands():
    data = cells(region=["EU", "NA", None], age=[50, "NA", 70], deaths=[1, 2, 3])
    assert predicted(call("MORT_GLM", data, "deaths ~ region"), data) == pytest.approx([1, 2, 3])
    banded = call("MORT_GLM", data, "deaths ~ band(age, 60)")
    assert predicted(banded, [*data, ["EU", None, 0]]) == pytest.approx([1, 2, 3, 2])


def test_a_filter_chooses_rows():
    block = call("MORT_GLM", GROUPS, "deaths ~ 1", "g=a; age=50-60")
    assert predicted(block, FOUR_CELLS) == pytest.approx([31 / 1900] * 4)


def test_total_can_be_a_class_if_it_is_not_the_sum():
    data = cells(disability=["None", "Partial", "Total"], deaths=[50, 20, 10], exposure=[1e3] * 3)
    assert predicted(call("MORT_GLM", data, "deaths ~ disability"), data)[2] == pytest.approx(0.01)
    with pytest.raises(XlmortError, match="count lives twice"):
        call("MORT_GLM", edited(data, 3, "deaths", 70), "deaths ~ disability")


TWINS = [[*row, row[1].upper() + "2", 7] for row in GROUPS]
TWINS[0][-2:] = "twin", "seven"


@pytest.mark.parametrize(
    ("data", "right", "options", "message"),
    [
        ([*GROUPS, [50, "d", 0, 10]], "g", "", "g has no deaths in the class d"),
        (TWINS, "g + twin", "", "twin.* is aliased with g"),
        (TWINS, "seven", "", "seven is the same in every row"),
        (GROUPS, "age + factor(age)", "", "is aliased with"),
        (GROUPS, "g", "g=a", "only the class a"),
        (GROUPS, "smoker", "", "no column headed smoker"),
        (GROUPS, "g", "base=z", "The base 'z' is not a class"),
        (GROUPS, "g", "base=a b", "two base classes"),
        (GROUPS, "g", "family=poison", "Did you mean 'poisson'"),
        (GROUPS, "g", "famly=poisson", "Did you mean 'family'"),
        (GROUPS, "g", "folds=1", "cannot make 1 folds"),
        (GROUPS, "g", "seed=3", "no effect"),
        (GROUPS, "band(g, 3)", "", "does not lie within one band"),
        (GROUPS, "log(g)", "", "not a plain number"),
        (edited(GROUPS, 2, "age", 0), "log(age)", "", "row 3.*no usable value"),
        (edited(GROUPS, 2, "age", "6o"), "age", "", "row 3.*'6o'.*factor\\(age\\)"),
        (edited(GROUPS, 2, "deaths", -1), "g", "", "row 3.*negative"),
        (edited(GROUPS, 2, "deaths", 1e-320), "g", "family=inverse gaussian", "too small"),
        (edited(GROUPS, 2, "deaths", "#N/A"), "g", "", "row 3.*#N/A"),
        (edited(GROUPS, 2, "deaths", True), "g", "", "row 3.*not a plain number"),
        (edited(GROUPS, 2, "deaths", 0), "g", "family=gamma", "not above zero"),
        (edited(GROUPS, 2, "deaths", 5000), "g", "family=binomial", "binomial trials"),
        (edited(GROUPS, 0, "exposure", "exposed years"), "g", "", "offset=exposed years"),
        ([["age", "g", "exposure", "deaths"], *GROUPS[1:]], "g", "", "swapped"),
        ([*FOUR_CELLS, ["Both", "lower", 120]], "income", "", "count lives twice"),
        (cells(x=[1, 2, 3, 4], deaths=[0, 0, 0, 5]), "x", "", "does not converge"),
        (cells(x=[1, 2], deaths=[0, 0]), "x", "", "nothing to fit"),
        (cells(x=range(600), deaths=[1] * 600), "factor(x)", "", "classes in a factor"),
    ],
)
def test_bad_input_is_refused_with_its_cause(data, right, options, message):
    with pytest.raises(XlmortError, match=message):
        call("MORT_GLM", data, f"deaths ~ {right}", options)


def test_predictions_line_up_and_bad_rows_fail_alone():
    block = call("MORT_GLM", GROUPS, "deaths ~ age + g", "base=a")
    rows = [["Quotes", None], ["G", "Age"], ["a", 60], [None, None], ["z", 60], ["a", None]]
    title, header, rate, gap, *bad = (
        row[0] for row in call("MORT_PREDICT", block, [*rows, ["a", "#REF!"], ["a", 1e9]])
    )
    table = coefficients(block)
    assert (title, header, gap) == ("", "rate", "")
    assert rate == pytest.approx(table["(Intercept)"]["ratio"] * table["age"]["ratio"] ** 60)
    for error, reason in zip(bad, ("no class", "not a number", "#REF!", "range"), strict=True):
        assert reason in error.reason


@pytest.mark.parametrize("delivered", ["#N/A", COM_ERROR_BASE + ERROR_NUMBERS["#N/A"]])
def test_a_block_with_no_standard_errors_still_predicts(delivered):
    block = call("MORT_GLM", FOUR_CELLS, "deaths ~ sex*income")
    assert "as many coefficients as rows" in notes(block)
    assert isinstance(coefficients(block)["(Intercept)"]["se"], CellError)
    pasted = [[delivered if isinstance(x, CellError) else x for x in row] for row in block]
    assert predicted(pasted, FOUR_CELLS) == pytest.approx([50, 80, 20, 40])


def test_a_tree_predicts_its_leaves_rates():
    data = cells(g="ab", deaths=[100, 400], exposure=[1e4, 1e4])
    assert predicted(call("MORT_TREE", data, "g", "method=chaid"), data) == pytest.approx(
        [0.01, 0.04]
    )


@pytest.mark.parametrize("method", ["cart", "chaid"])
def test_a_trees_interactions_go_below_the_formula_as_they_stand(method):
    lives = shared_cells("data/nhanes_lives.csv")
    tree = call("MORT_TREE", lives, "age sex smoker education mobility", f"method={method}")
    interactions = call("MORT_GET", tree, "interactions")
    assert len(interactions) > 1
    stacked = [["deaths ~ age + sex", *["#N/A"] * 3], *interactions]
    joined = " + ".join(["deaths ~ age + sex", *(row[0] for row in interactions[1:])])
    block = call("MORT_GLM", lives, stacked)
    assert block == call("MORT_GLM", lives, joined)
    assert all(row[0] in call("MORT_GET", block, "formula") for row in interactions[1:])


def test_an_interaction_without_its_main_effects_matches_r():
    # R 4.2: glm(deaths ~ age + sex + I(age >= 38.5):education + offset(log(exposure)), poisson).
    lives = shared_cells("data/nhanes_lives.csv")
    table = coefficients(call("MORT_GLM", lives, "deaths ~ age + sex + band(age, 38.5):education"))
    found = [table[term]["estimate"] for term in ("age", "sexMale")]
    assert found == pytest.approx([0.08430342594, 0.3725995852], rel=1e-8)
