from itertools import combinations

import numpy as np
import pytest
from scipy import special, stats

from xlmort.errors import XlmortError
from xlmort.risk.draws import shuffled
from xlmort.risk.trees import cart
from xlmort.risk.trees.cart import grow_cart
from xlmort.risk.trees.chaid import groupings, grow_chaid, log_chi_square_tail
from xlmort.risk.trees.factors import TreeData, TreeFactor
from xlmort.risk.trees.interactions import _multiplicative_fit, find_interactions

GROWERS = {"cart": lambda sample: grow_cart(sample, depth=3)[0], "chaid": grow_chaid}


def deviance(deaths, expected):
    return 2 * np.sum(special.xlogy(deaths, deaths / expected) - deaths + expected)


def totals(deaths, ordered=False, missing_last=False):
    """One row a class, each with an exposure of 1,000."""
    codes = np.arange(len(deaths))
    if missing_last:
        codes[-1] = -1
    factor = TreeFactor.of_classes("f", codes, "abcdefgh"[: codes.max() + 1], ordered=ordered)
    return TreeData([factor], np.array(deaths, dtype=float), np.full(len(deaths), 1000.0))


def lives(seed, rate, size=4000):
    random = np.random.default_rng(seed)
    age, (male, smoker) = random.integers(30, 90, size), random.integers(0, 2, (2, size))
    factors = [
        TreeFactor.numeric("age", age),
        TreeFactor.of_classes("sex", male, "FM"),
        TreeFactor.of_classes("smoker", smoker, "NY"),
        TreeFactor.of_classes("region", random.integers(0, 6, size), "abcdef"),
    ]
    exposure = random.uniform(1, 5, size)
    return TreeData(factors, random.poisson(exposure * rate(age, male, smoker)) * 1.0, exposure)


def test_cart_finds_the_best_of_all_groupings_of_classes():
    sample = totals([40, 95, 22, 61, 58, 130])
    whole = deviance(sample.deaths, sample.deaths.mean())
    gains = []
    for chosen in (each for size in (1, 2, 3) for each in combinations(range(6), size)):
        left = np.isin(range(6), chosen)
        means = np.where(left, sample.deaths[left].mean(), sample.deaths[~left].mean())
        gains.append(whole - deviance(sample.deaths, means))
    assert grow_cart(sample, depth=1, prune="none")[0].root.gain == pytest.approx(max(gains))


@pytest.mark.parametrize("grow", [grow_chaid, lambda s: grow_cart(s, depth=1, prune="none")[0]])
@pytest.mark.parametrize(
    ("deaths", "rules"),
    [
        ([100, 100, 400, 100], ["f is a or b or missing", "f is c"]),
        ([100, 400, 400, 400], ["f is a", "f is b or c or missing"]),
        ([100, 100, 100, 400], ["f is a or b or c", "f is missing"]),
    ],
)
def test_a_missing_value_is_free_of_the_order(grow, deaths, rules):
    assert grow(totals(deaths, ordered=True, missing_last=True)).rules() == rules


def test_chaid_splits_many_ways_and_merges_only_neighbours_in_an_order():
    deaths = [100, 104, 300, 98, 700]
    assert grow_chaid(totals(deaths)).rules() == ["f is a or b or d", "f is c", "f is e"]
    in_order = grow_chaid(totals(deaths, ordered=True)).rules()
    assert in_order == ["f is a or b", "f is c", "f is d", "f is e"]


def test_chaid_adjusts_its_p_value_and_stops_at_alpha():
    sample = totals([100, 102, 140, 138])
    # Four classes fall into two groups in seven ways.
    adjusted = 7 * stats.power_divergence([202, 278], lambda_="log-likelihood").pvalue
    assert grow_chaid(sample).root.p_value == pytest.approx(adjusted)
    assert grow_chaid(sample, alpha=adjusted * 1.01).root.children
    assert not grow_chaid(sample, alpha=adjusted * 0.99).root.children
    assert not grow_chaid(sample, dispersion=3).root.children


def test_bonferroni_multipliers():
    assert groupings(10, 4, ordered=False) == special.stirling2(10, 4, exact=True)
    assert groupings(5, 3, ordered=True) == 6
    # a b c and a floater in two: the floater alone, or on either side of either cut.
    assert groupings(4, 2, ordered=True, one_floats=True) == 5


def test_p_values_too_small_to_hold_still_rank():
    exact = np.log(2) + special.log_ndtr(-np.sqrt(5000))
    assert log_chi_square_tail(5000, 1) == pytest.approx(exact, abs=1e-5)
    assert log_chi_square_tail(5000, 2) == pytest.approx(-2500)


@pytest.mark.parametrize(("method", "level"), [("cart", stats.norm.sf(2)), ("chaid", 0.05)])
def test_trees_grow_nothing_on_noise_but_for_the_chance_that_their_tests_allow(method, level):
    grown = [GROWERS[method](lives(seed, lambda *_: 0.03, 2000)) for seed in range(40)]
    assert sum(bool(tree.root.children) for tree in grown) <= stats.binom.ppf(0.95, 40, level)


@pytest.mark.parametrize("method", GROWERS)
def test_a_planted_interaction_is_found_and_effects_that_multiply_are_not_one(method):
    def found(ratio):
        sample = lives(1, lambda age, *others: 0.01 * 1.02 ** (age - 30) * ratio(*others), 20_000)
        tree = GROWERS[method](sample)
        assert len(tree.root.leaves) >= 4
        return [[part.factor for part in each.parts] for each in find_interactions(tree, sample)]

    assert found(lambda male, smoker: 2**male * 2**smoker) == []
    assert found(lambda male, smoker: 3 ** (male * smoker))[0] == ["sex", "smoker"]


def test_the_deviance_of_an_interaction_is_that_of_a_glm():
    import statsmodels.api as sm

    sample = lives(2, lambda age, male, smoker: 0.03 * 1.5**male * 4 ** (male * smoker))
    (found,) = find_interactions(grow_cart(sample)[0], sample)
    male, smoker = (factor.codes for factor in sample.factors[1:3])
    design = np.c_[np.ones(len(male)), male, smoker, male * smoker]
    without, with_it = (
        sm.GLM(sample.deaths, design[:, :width], sm.families.Poisson(), exposure=sample.exposure)
        .fit()
        .deviance
        for width in (3, 4)
    )
    assert (found.deviance, found.df) == (pytest.approx(without - with_it, rel=1e-4), 1)


@pytest.mark.parametrize("seed", range(3))
def test_main_effects_of_factors_that_go_together_are_those_of_a_glm(seed):
    """Scaling to each factor in turn is still some per cent out after its fifty sweeps."""
    import statsmodels.api as sm

    random = np.random.default_rng(seed)
    first = random.integers(0, 6, 900)
    second = np.where(random.random(900) < 0.03, random.integers(0, 6, 900), first)
    deaths = random.poisson(3 * 1.3**second) * 1.0
    design = np.c_[np.eye(6)[first], np.eye(6)[second][:, 1:]]
    expected = sm.GLM(deaths, design, sm.families.Poisson()).fit().fittedvalues
    found = _multiplicative_fit(deaths, np.ones(900), [first, second])
    assert found == pytest.approx(expected, rel=1e-5)


def test_pruning_leaves_the_true_tree():
    tree, _ = grow_cart(lives(3, lambda age, *_: np.where(age < 60, 0.02, 0.1), 10_000))
    assert tree.rules() == ["age is under 59.5", "age is at least 59.5"]
    assert tree.importance() == {"age": 1, "sex": 0, "smoker": 0, "region": 0}


def test_held_out_deviance_equals_a_plain_cross_validation():
    sample = lives(4, lambda age, *_: np.where(age < 60, 0.02, 0.1))
    _, pruning = grow_cart(sample, depth=1, folds=4)
    fold_of, ages = (
        cart._folds(sample, 4, shuffled(len(sample.deaths), 1)),
        sample.factors[0].lows[sample.factors[0].codes],
    )
    flat, split = np.empty((2, len(ages)))
    for out in (fold_of == fold for fold in range(4)):
        part = [TreeFactor.numeric("age", ages[~out])], sample.deaths[~out], sample.exposure[~out]
        tree, _ = grow_cart(TreeData(*part), depth=1, prune="none")
        flat[out], split[out] = tree.root.rate, tree.rates({"age": ages[out]}, out.sum())
    by_row = 2 * (sample.deaths * np.log(split / flat) + sample.exposure * (flat - split))
    assert pruning.excess == pytest.approx([by_row.sum(), 0])
    assert pruning.se[0] == pytest.approx(by_row.std() * np.sqrt(len(by_row)))


@pytest.mark.parametrize("grow", [grow_chaid, lambda s: grow_cart(s, prune="none")[0]])
def test_leaves_share_out_all_rows_when_values_are_many_or_missing(grow):
    random = np.random.default_rng(5)
    values = np.where(random.random(5000) < 0.1, np.nan, random.normal(size=5000))
    deaths = random.poisson(0.2 * np.exp(np.nan_to_num(values, nan=1))) * 1.0
    factor = TreeFactor.numeric("x", values)
    tree = grow(TreeData([factor], deaths, np.ones(5000)))
    rates = tree.rates({"x": values}, 5000)
    assert factor.is_coarsened
    assert min(leaf.deaths for leaf in tree.root.leaves) >= 10
    for rate in np.unique(rates):
        assert deaths[rates == rate].mean() == pytest.approx(rate)


def test_work_is_limited_before_it_starts():
    factors = [TreeFactor.numeric(f"x{n}", [1, 2]) for n in range(200)]
    with pytest.raises(XlmortError, match="fewer factors"):
        grow_cart(TreeData(factors, np.ones(2), np.ones(2)), depth=10)


def test_pruning_lists_the_best_tree_at_every_price():
    def subtrees(node):
        """The leaves and gain of every way to prune below a node."""
        if not node.children:
            return [(1, 0.0)]
        left, right = map(subtrees, node.children)
        return [(1, 0.0), *((m + n, node.gain + g + h) for m, g in left for n, h in right)]

    sample = lives(6, lambda age, male, smoker: 0.01 * 1.03 ** (age - 30) * 2 ** (male != smoker))
    leaves, gains = np.array(subtrees(grow_cart(sample, depth=4, prune="none")[0].root)).T
    best = {leaves[np.argmax(gains - price * leaves)] for price in np.geomspace(1e-3, 1e4, 20_000)}
    assert grow_cart(sample, depth=4)[1].leaves.tolist() == sorted(best)
