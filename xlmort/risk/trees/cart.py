"""CART: two-way splits on Poisson deviance, pruned by cross-validation.

Pruning is by cost and complexity: a split must repay a price, in deviance, for the leaf it adds.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.risk.draws import Keys, shuffled
from xlmort.risk.trees.factors import TreeData
from xlmort.risk.trees.growth import LevelTotals, Split, as_tree, check_size, fit_of, grow
from xlmort.risk.trees.nodes import Node, Tree, route
from xlmort.wording import unquoted

PRUNING_RULES = ("1se", "min", "none")
_ROUNDING = 1e-10
"""A gain below this much for each death is rounding error."""


@dataclass(frozen=True, eq=False)
class Pruning:
    """The trees that pruning can leave, smallest first, and how each did on held-out rows.

    `excess` is held-out deviance above the best tree's, and `se` its standard error.
    """

    leaves: IntArray
    prices: FloatArray
    excess: FloatArray
    se: FloatArray
    chosen: int


def grow_cart(
    sample: TreeData,
    *,
    depth: int = 6,
    min_deaths: float = 10,
    prune: str = "1se",
    folds: int = 5,
    seed: int = 1,
    keys: Keys | None = None,
) -> tuple[Tree, Pruning | None]:
    """Grow and prune a tree whose every leaf has at least `min_deaths`.

    `min` keeps the tree with the least held-out deviance. `1se` keeps the smallest within one
    standard error of that, and keeps no split unless the best tree beats none by two.
    """
    if prune not in PRUNING_RULES:
        raise XlmortError(f"'{prune}' is not a way to prune.", "Choose 1se, min or none.")
    check_size(sample, depth, min_deaths, 1 if prune == "none" else folds + 1)
    choose = partial(_best_split, min_deaths=min_deaths)
    root = grow(sample, np.arange(len(sample.deaths)), choose, depth)
    if prune == "none" or not root.children:
        return as_tree(root, sample), None

    prices = _prices(root)
    fold_of = _folds(sample, folds, shuffled(len(sample.deaths), seed, keys))
    values = {factor.name: factor.values for factor in sample.factors}
    rates, sums = [], []
    for fold in range(folds):
        trial = grow(sample, np.flatnonzero(fold_of != fold), choose, depth)
        # A split's gain grows with the data, so a tree on part of the rows pays that part.
        rate_at = _rates_when_pruned(trial, prices * (folds - 1) / folds)
        for node, rows in route(trial, values, np.flatnonzero(fold_of == fold)):
            deaths, exposure = sample.deaths[rows], sample.exposure[rows]
            products = deaths @ deaths, deaths @ exposure, exposure @ exposure
            rates.append(rate_at[node])
            sums.append([deaths.sum(), exposure.sum(), *products])
    excess, se = _excess_deviance(np.array(rates), np.array(sums), len(fold_of))

    chosen = int(np.argmin(excess))
    if prune == "1se":
        chosen = int(np.argmax(excess <= se)) if excess[0] > 2 * se[0] else 0
    worth = _worth(root, prices)
    pruning = Pruning(_leaf_counts(root, worth), prices, excess, se, chosen)
    return as_tree(_pruned(root, worth, chosen), sample), pruning


def _best_split(tallies: Sequence[LevelTotals], min_deaths: float) -> Split | None:
    best: Split | None = None
    for tally in tallies:
        total = tally.deaths.sum()
        whole = fit_of(total, tally.exposure.sum())
        for order in _orders(tally):
            deaths, exposure = tally.deaths[order], tally.exposure[order]
            left = deaths.cumsum()[:-1], exposure.cumsum()[:-1]
            right = deaths[::-1].cumsum()[-2::-1], exposure[::-1].cumsum()[-2::-1]
            gains = fit_of(*left) + fit_of(*right) - whole
            gains[np.minimum(left[0], right[0]) < min_deaths] = 0
            cut = int(np.argmax(gains))
            if gains[cut] > (best.gain if best else 0) + _ROUNDING * total:
                best = Split(tally, np.split(order, [cut + 1]), float(gains[cut]))
    return best


def _orders(tally: LevelTotals) -> list[IntArray]:
    """Orders of the levels such that the best split cuts one of them in two."""
    if tally.factor.kind == "nominal":
        return [np.argsort(tally.deaths / tally.exposure, kind="stable")]
    order = np.arange(len(tally.levels))
    return [order, np.roll(order, 1)] if tally.has_missing else [order]


def _folds(sample: TreeData, folds: int, order: IntArray) -> IntArray:
    """Deal the rows in `order`, those with deaths first so that each fold gets its share."""
    size = len(sample.deaths)
    if not 2 <= folds <= size or np.count_nonzero(sample.deaths) < 2:
        raise XlmortError(
            f"{size} rows, {np.count_nonzero(sample.deaths)} of them with deaths, cannot be "
            f"cross-validated in {folds} folds.",
            "Use " + unquoted(prune="none") + " or " + unquoted(method="chaid") + ".",
        )
    died = sample.deaths[order] > 0
    fold_of = np.empty(size, np.int64)
    fold_of[np.concatenate([order[died], order[~died]])] = np.arange(size) % folds
    return fold_of


def _prices(root: Node) -> FloatArray:
    """A price for each tree that pruning can leave, from the root alone to the whole tree."""
    thresholds = [0.0]
    for gain, splits in _links(root):
        if gain / splits > thresholds[-1] * (1 + 1e-9):
            thresholds.append(gain / splits)
    ends = np.array(thresholds)
    return np.append(np.sqrt(ends[:-1] * ends[1:]), np.inf)[::-1]


def _links(node: Node) -> list[tuple[float, int]]:
    """The gain and number of each set of splits that pruning cuts at once, the weakest first.

    A split stands or falls with those below it that gain more than it does.
    """
    if not node.children:
        return []
    links = [link for child in node.children for link in _links(child)]
    links.sort(key=lambda link: link[0] / link[1])
    gain, splits = node.gain, 1
    while links and links[-1][0] / links[-1][1] >= gain / splits:
        more_gain, more_splits = links.pop()
        gain, splits = gain + more_gain, splits + more_splits
    return [*links, (gain, splits)]


def _worth(root: Node, prices: FloatArray) -> dict[Node, FloatArray]:
    """At each price, the most that the splits from each node down gain beyond what they cost."""
    worth: dict[Node, FloatArray] = {}
    for node in reversed(list(root.walk())):
        below = sum(worth[child] for child in node.children)
        worth[node] = np.maximum(node.gain - prices + below, 0)
    return worth


def _leaf_counts(node: Node, worth: Mapping[Node, FloatArray]) -> IntArray:
    return np.where(worth[node] > 0, sum(_leaf_counts(each, worth) for each in node.children), 1)


def _pruned(node: Node, worth: Mapping[Node, FloatArray], position: int) -> Node:
    if worth[node][position] == 0:
        return replace(node, children=(), gain=0.0)
    return replace(node, children=tuple(_pruned(each, worth, position) for each in node.children))


def _rates_when_pruned(root: Node, prices: FloatArray) -> dict[Node, FloatArray]:
    """The rate that each node's rows get at each price: its own, or that of a node above."""
    worth = _worth(root, prices)
    rates = {root: np.full(len(prices), root.rate)}
    survives = {root: np.ones(len(prices), dtype=bool)}
    for node in root.walk():
        for child in node.children:
            survives[child] = survives[node] & (worth[node] > 0)
            rates[child] = np.where(survives[child], child.rate, rates[node])
    return rates


def _excess_deviance(
    rates: FloatArray, sums: FloatArray, rows: int
) -> tuple[FloatArray, FloatArray]:
    """Each tree's held-out deviance above the best's, and the standard error of that difference.

    The difference is taken row by row. Chance deaths raise the deviance of every tree alike, so
    the error of a tree's own deviance would be large enough to hide real effects.
    """
    deaths, exposure, deaths_squared, crossed, exposure_squared = sums.T
    best = rates[:, [np.argmin(exposure @ rates - deaths @ np.log(rates))]]
    per_death, per_year = -2 * np.log(rates / best), 2 * (rates - best)
    excess = deaths @ per_death + exposure @ per_year
    squares = (
        deaths_squared @ per_death**2
        + 2 * crossed @ (per_death * per_year)
        + exposure_squared @ per_year**2
    )
    return excess, np.sqrt(np.maximum(squares - excess**2 / rows, 0))
