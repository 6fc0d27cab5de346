"""The interactions that a tree has found.

One split below another is only a candidate, since effects that simply multiply give that shape
too. Each candidate is tested against a model in which they do multiply.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy  # which loads a subpackage on first use
from scipy.special import chdtrc, xlogy

from xlmort import newton
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.risk.trees.factors import TreeData, TreeFactor
from xlmort.risk.trees.nodes import Node, Tree

_MAIN_EFFECT_BANDS = 20
_MOST_CANDIDATES = 200
_MOST_SWEEPS, _MOST_STEPS, _SETTLED = 50, 50, 1e-4


@dataclass(frozen=True)
class Side:
    """One side of an interaction: a factor's classes, or a numeric factor cut into bands."""

    factor: str
    cuts: tuple[float, ...] = ()


@dataclass(frozen=True)
class Interaction:
    """`deviance` is what the interaction removes beyond the main effects."""

    parts: tuple[Side, Side]
    deviance: float
    df: int
    p_value: float


def find_interactions(
    tree: Tree, sample: TreeData, alpha: float = 0.05, dispersion: float = 1.0
) -> list[Interaction]:
    """The best interaction of each pair of factors that passes at `alpha`, the strongest first.

    P-values are multiplied by the number of candidates.
    """
    factors = {factor.name: factor for factor in sample.factors}
    gains: dict[tuple[Side, Side], float] = {}
    for above, below, gain in _nested_splits(tree.root, tree, []):
        first, second = sorted((above, below), key=lambda part: list(factors).index(part.factor))
        gains[first, second] = gains.get((first, second), 0.0) + gain
    if not gains:
        return []
    candidates = sorted(gains, key=lambda pair: -gains[pair])[:_MOST_CANDIDATES]
    used = [factors[name] for name, share in tree.importance().items() if share > 0]
    parts = {part for pair in candidates for part in pair}
    groupings = [_main_effect(factor, parts)[factor.codes] for factor in used]
    expected = _multiplicative_fit(sample.deaths, sample.exposure, groupings)

    best: dict[tuple[str, str], Interaction] = {}
    tables: dict[tuple[str, str], list[FloatArray]] = {}
    for pair in candidates:
        names = pair[0].factor, pair[1].factor
        down, across = factors[names[0]], factors[names[1]]
        if names not in tables:
            cells, shape = down.codes * len(across.lows) + across.codes, (-1, len(across.lows))
            tables[names] = [
                np.bincount(cells, each, len(down.lows) * shape[1]).astype(float).reshape(shape)
                for each in (sample.deaths, expected)
            ]
        bands = _bands(down, pair[0].cuts), _bands(across, pair[1].cuts)
        deviance, df = _departure(*(_summed(table, *bands) for table in tables[names]))
        p_value = min(float(chdtrc(df, deviance / dispersion)) * len(gains), 1.0) if df else 1.0
        found = Interaction(pair, deviance, df, p_value)
        if df and p_value <= alpha:
            best[names] = min(best.get(names, found), found, key=_rank)
    return sorted(best.values(), key=_rank)


def _rank(interaction: Interaction) -> tuple[float, float]:
    return interaction.p_value, -interaction.deviance


def _nested_splits(node: Node, tree: Tree, above: list[Side]) -> Iterator[tuple[Side, Side, float]]:
    if not node.children:
        return
    lows = [condition.between[0] for condition, _ in node.branches if condition.between]
    part = Side(node.factor, tuple(lows[1:]))
    # A split of known numbers from missing ones has no bands to name.
    if part.cuts or tree.classes[node.factor]:
        yield from ((each, part, node.gain) for each in above if each.factor != part.factor)
        above = [*above, part]
    for child in node.children:
        yield from _nested_splits(child, tree, above)


def _bands(factor: TreeFactor, cuts: Sequence[float]) -> IntArray:
    """The band of each level. Missing values have their own, and so has each class."""
    if factor.kind != "numeric":
        return np.arange(len(factor.lows))
    return np.append(np.searchsorted(cuts, factor.lows[:-1], side="right"), len(cuts) + 1)


def _main_effect(factor: TreeFactor, parts: set[Side]) -> IntArray:
    cuts = {cut for part in parts if part.factor == factor.name for cut in part.cuts}
    step = max(factor.missing_level // _MAIN_EFFECT_BANDS, 1)
    return _bands(factor, sorted({*cuts, *factor.lows[:-1:step].tolist()}))


def _multiplicative_fit(
    deaths: FloatArray, exposure: FloatArray, groupings: Sequence[IntArray]
) -> FloatArray:
    """Expected deaths under main effects alone. Each of `groupings` gives every row a group.

    They are scaled to the actual deaths of each grouping's groups in turn, until all agree.
    """
    expected = exposure.copy()
    actuals = [np.bincount(groups, deaths) for groups in groupings]
    for _ in range(_MOST_SWEEPS):
        moved = 0.0
        for groups, actual in zip(groupings, actuals, strict=True):
            fitted = np.bincount(groups, expected)
            expected *= (actual / np.where(fitted > 0, fitted, 1))[groups]
            moved += float(np.abs(actual - fitted).sum())
        if moved <= _SETTLED * actuals[0].sum():
            return expected
    return _finished(deaths, expected, groupings)


def _finished(deaths: FloatArray, near: FloatArray, groupings: Sequence[IntArray]) -> FloatArray:
    """By Newton's method, which unlike scaling is not slowed by factors that go together."""
    rows = np.arange(len(deaths))
    design: Any = scipy.sparse.hstack(
        [scipy.sparse.csr_array((np.ones(len(rows)), (rows, groups))) for groups in groupings],
        format="csr",
    )

    def evaluate(effects: FloatArray) -> tuple[float, FloatArray]:
        log_ratio = design @ effects
        expected = near * np.exp(np.minimum(log_ratio, 200))
        return float(expected.sum() - deaths @ log_ratio), expected

    def solve(_: FloatArray, expected: FloatArray) -> tuple[FloatArray, bool, FloatArray]:
        score = design.T @ (deaths - expected)
        information = (design.T @ design.multiply(expected[:, None])).toarray()
        # The groupings share a level, and a group may have no deaths: a slight ridge settles both.
        step = np.linalg.solve(information + np.diag(1e-9 * information.diagonal() + 1e-12), score)
        return np.asarray(step, float), step @ score <= _SETTLED**2 * deaths.sum(), expected

    failure = XlmortError(
        "The main effects, against which interactions are tested, did not converge.",
        "Leave out a factor that nearly repeats another.",
    )
    start = np.zeros(design.shape[1])
    effects, _, _ = newton.descend(start, evaluate, solve, most_steps=_MOST_STEPS, failure=failure)
    return evaluate(effects)[1]


def _summed(table: FloatArray, down: IntArray, across: IntArray) -> FloatArray:
    """Add up the rows, and the columns, that share a band. Bands are runs of levels."""
    for axis, bands in enumerate((down, across)):
        table = np.add.reduceat(table, np.flatnonzero(np.diff(bands, prepend=-1)), axis)
    return table


def _departure(actual: FloatArray, expected: FloatArray) -> tuple[float, int]:
    """The deviance of a two-way table about its main effects, and its degrees of freedom."""
    down, across = np.nonzero(expected)
    deaths = actual[down, across]
    fitted = _multiplicative_fit(deaths, expected[down, across], [down, across])
    df = len(deaths) - len(np.unique(down)) - len(np.unique(across)) + 1
    return max(float(2 * xlogy(deaths, deaths / fitted).sum()), 0.0), max(df, 0)
