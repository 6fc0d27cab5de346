"""A grown tree: its nodes, the conditions that lead to them, and the rates that it gives."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from xlmort.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class Condition:
    """The values of one factor that a branch takes.

    `between` is from and below, for numbers. `classes` are positions in the factor's classes.
    """

    factor: str
    between: tuple[float, float] | None = None
    classes: tuple[int, ...] = ()
    missing: bool = False

    @property
    def is_one_class(self) -> bool:
        return self.between is None and len(self.classes) + self.missing == 1

    def holds(self, values: FloatArray) -> BoolArray:
        holds: BoolArray = np.isnan(values) & self.missing
        if self.between is not None:
            return holds | ((values >= self.between[0]) & (values < self.between[1]))
        return holds | np.isin(values, self.classes)

    def within(self, earlier: "Condition") -> "Condition":
        """What is left of this condition for rows that have met an earlier one."""
        between = None
        if self.between and earlier.between:
            lows, highs = zip(self.between, earlier.between, strict=True)
            between = max(lows), min(highs)
        classes = tuple(sorted(set(self.classes) & set(earlier.classes)))
        return Condition(self.factor, between, classes, self.missing and earlier.missing)

    def in_words(self, classes: tuple[str, ...]) -> str:
        choices = [classes[position] for position in self.classes]
        if self.between is not None:
            low, high = self.between
            ends = [f"at least {low:.15g}"] if low > -np.inf else []
            ends += [f"under {high:.15g}"] if high < np.inf else []
            choices = [" but ".join(ends) or "known"]
        return f"{self.factor} is {' or '.join(choices + ['missing'] * self.missing)}"


@dataclass(frozen=True, eq=False)
class Node:
    """A group of rows. `gain` is the fall in deviance from dividing it among its children."""

    condition: Condition | None
    rows: int
    deaths: float
    exposure: float
    children: tuple["Node", ...] = ()
    gain: float = 0.0
    p_value: float | None = None

    @property
    def rate(self) -> float:
        return self.deaths / self.exposure

    @property
    def branches(self) -> list[tuple[Condition, "Node"]]:
        return [(child.condition, child) for child in self.children if child.condition]

    @property
    def factor(self) -> str:
        """The factor on which the node splits. Empty for a leaf."""
        return self.branches[0][0].factor if self.children else ""

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, each before its children."""
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def leaves(self) -> list["Node"]:
        return [node for node in self.walk() if not node.children]


@dataclass(frozen=True, eq=False)
class Tree:
    """`classes` names the classes of every factor that was offered: none for a numeric one."""

    root: Node
    classes: Mapping[str, tuple[str, ...]]

    def rules(self) -> list[str]:
        """What leads to each leaf, in words."""

        def below(node: Node, met: dict[str, str]) -> Iterator[str]:
            if not node.children:
                yield ", and ".join(met.values()) or "all rows"
            for condition, child in node.branches:
                words = condition.in_words(self.classes[condition.factor])
                yield from below(child, {**met, condition.factor: words})

        return list(below(self.root, {}))

    def importance(self) -> dict[str, float]:
        """The deviance that each factor's splits remove, the most first and scaled to 1."""
        gains = dict.fromkeys(self.classes, 0.0)
        for node in self.root.walk():
            if node.children:
                gains[node.factor] += node.gain
        top = max(gains.values()) or 1.0
        return {name: gains[name] / top for name in sorted(gains, key=lambda name: -gains[name])}

    def rates(self, values: Mapping[str, FloatArray], size: int) -> FloatArray:
        """The central death rate of each row's leaf, or NaN for a row that no branch takes."""
        rates = np.full(size, np.nan)
        for node, rows in route(self.root, values, np.arange(size)):
            if not node.children:
                rates[rows] = node.rate
        return rates


def route(
    node: Node, values: Mapping[str, FloatArray], rows: IntArray
) -> Iterator[tuple[Node, IntArray]]:
    """Each node with the rows that end there: at a leaf, or where no branch takes them.

    `values` holds each factor's numbers or class positions, with NaN for missing.
    """
    if node.children:
        own = values[node.factor][rows]
        left_over = np.ones(len(rows), dtype=bool)
        for condition, child in node.branches:
            taken = condition.holds(own)
            left_over &= ~taken
            yield from route(child, values, rows.compress(taken))
        rows = rows[left_over]
    yield node, rows
