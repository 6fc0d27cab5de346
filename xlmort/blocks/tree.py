"""A tree as a block. Its `nodes` and `branches` tables are all that prediction needs."""

import textwrap
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.blocks.block import Block
from xlmort.errors import Faults, XlmortError, listing
from xlmort.limits import LONGEST_TEXT
from xlmort.risk.reading.factor_columns import to_open_number
from xlmort.risk.trees.cart import Pruning
from xlmort.risk.trees.factors import TreeData
from xlmort.risk.trees.interactions import Interaction, Side
from xlmort.risk.trees.nodes import Condition, Node, Tree, route
from xlmort.tables.fingerprint import fingerprint
from xlmort.tables.rows import columns_to_cells
from xlmort.tables.spelling import class_key, is_missing, parse_number
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, Rows, show, to_label

_Reader = Callable[[Cell], float | None]


def tree_block(
    tree: Tree,
    sample: TreeData,
    settings: Mapping[str, Cell],
    interactions: Sequence[Interaction],
    pruning: Pruning | None,
    notes: Sequence[str],
) -> Block:
    root = tree.root
    numbers = {node: number for number, node in enumerate(root.walk(), 1)}
    columns = [factor.values for factor in sample.factors]
    fields: dict[str, Cell] = {
        **settings,
        "rows": root.rows,
        "deaths": root.deaths,
        "exposure": root.exposure,
        "rate": root.rate,
        "leaf_count": len(root.leaves),
        "deviance_explained": sum(node.gain for node in numbers),
        "fingerprint": fingerprint(sample.deaths, sample.exposure, *columns),
    }
    kinds = {factor.name: factor.kind for factor in sample.factors}
    importance = tree.importance()
    tables: dict[str, Rows] = {
        "rules": _rules(tree),
        "leaves": _leaves(root, numbers),
        "importance": columns_to_cells(
            {
                "factor": importance,
                "importance": importance.values(),
                "kind": map(kinds.get, importance),
            }
        ),
        "interactions": [["term", "deviance", "df", "p_value"]],
        "nodes": _nodes(numbers),
        "branches": _branches(tree, numbers),
    }
    for each in interactions:
        term = ":".join(_term(part, tree.classes[part.factor]) for part in each.parts)
        tables["interactions"].append([term, each.deviance, each.df, each.p_value])
    if pruning is not None:
        tables["pruning"] = columns_to_cells(
            {
                "leaves": pruning.leaves,
                "excess_deviance": pruning.excess,
                "se": pruning.se,
                "chosen": np.arange(len(pruning.leaves)) == pruning.chosen,
            }
        )
    return Block("tree", fields, tables, notes)


def _term(part: Side, classes: Sequence[str]) -> str:
    """A factor as a GLM's formula spells it. Codes must not pass there for quantities."""
    name = part.factor if part.factor.isidentifier() else f"`{part.factor}`"
    if any(parse_number(label, decimal_comma=True) is not None for label in classes):
        return f"factor({name})"
    cuts = "".join(f", {cut:.15g}" for cut in part.cuts)
    return f"band({name}{cuts})" if cuts else name


def _rules(tree: Tree) -> Rows:
    """A rule too long for a cell goes on in the rows below, under the same leaf number."""
    rows: Rows = [["leaf", "rule", "deaths", "exposure", "relative"]]
    for number, (leaf, rule) in enumerate(zip(tree.root.leaves, tree.rules(), strict=True), 1):
        first, *rest = textwrap.wrap(rule, LONGEST_TEXT, break_on_hyphens=False)
        rows.append([number, first, leaf.deaths, leaf.exposure, leaf.rate / tree.root.rate])
        rows += [[number, line, "", "", ""] for line in rest]
    return rows


def _leaves(root: Node, numbers: Mapping[Node, int]) -> Rows:
    rows: Rows = [["leaf", "node", "rows", "deaths", "exposure", "rate", "relative"]]
    for number, leaf in enumerate(root.leaves, 1):
        totals = leaf.rows, leaf.deaths, leaf.exposure
        rows.append([number, numbers[leaf], *totals, leaf.rate, leaf.rate / root.rate])
    return rows


def _nodes(numbers: Mapping[Node, int]) -> Rows:
    parents = {child: number for node, number in numbers.items() for child in node.children}
    rows: Rows = [["node", "parent", "rows", "deaths", "exposure", "split_on", "gain", "p_value"]]
    for node, number in numbers.items():
        split: list[Cell] = [node.factor, node.gain if node.children else "", node.p_value]
        rows.append([number, parents.get(node, ""), node.rows, node.deaths, node.exposure, *split])
    return rows


def _branches(tree: Tree, numbers: Mapping[Node, int]) -> Rows:
    """A row for each range of numbers, class or missing value that leads into a node."""
    rows: Rows = [["node", "factor", "takes", "class", "from", "below"]]
    for node, number in numbers.items():
        if (condition := node.condition) is None:
            continue
        name = condition.factor
        if condition.between is not None:
            ends: list[Cell] = [end if np.isfinite(end) else "" for end in condition.between]
            rows.append([number, name, "numbers", "", *ends])
        rows += [[number, name, "class", tree.classes[name][n], "", ""] for n in condition.classes]
        if condition.missing:
            rows.append([number, name, "missing", "", "", ""])
    return rows


def read_tree(block: Block) -> Tree:
    """The tree in a block. It knows only the classes that its branches name."""
    classes: dict[str, dict[str, int]] = {name: {} for name in block.labels("importance", "factor")}
    conditions: dict[int, Condition] = {}
    for number, name, takes, label, low, high in zip(
        block.column("branches", "node").astype(int).tolist(),
        *(block.labels("branches", column) for column in ("factor", "takes", "class")),
        np.nan_to_num(block.column("branches", "from"), nan=-np.inf).tolist(),
        np.nan_to_num(block.column("branches", "below"), nan=np.inf).tolist(),
        strict=True,
    ):
        so_far = conditions.get(number, Condition(name))
        if takes == "numbers":
            conditions[number] = replace(so_far, between=(low, high))
        elif takes == "class":
            position = classes[name].setdefault(label, len(classes[name]))
            conditions[number] = replace(so_far, classes=(*so_far.classes, position))
        else:
            conditions[number] = replace(so_far, missing=True)
    children: dict[int, list[Node]] = defaultdict(list)
    for row in np.nan_to_num(block.numbers("nodes"))[::-1].tolist():
        number, parent, rows, deaths, exposure, _, gain, _ = row
        below = tuple(reversed(children[int(number)]))
        node = Node(conditions.get(int(number)), int(rows), deaths, exposure, below, gain)
        children[int(parent)].append(node)
    return Tree(children[0][0], {name: tuple(labels) for name, labels in classes.items()})


def predict_tree(block: Block, table: Table, faults: Faults) -> FloatArray:
    """A central death rate for each row. A row fails only for a cell that its own path needs."""
    tree = read_tree(block)
    kinds = dict(zip(*(block.labels("importance", n) for n in ("factor", "kind")), strict=True))
    readers = {
        node.factor: _reader(node.factor, kinds[node.factor], tree.classes[node.factor])
        for node in tree.root.walk()
        if node.children
    }
    values = {name: _values(table, name, reader) for name, reader in readers.items()}
    rates = np.full(len(table), np.nan)
    for node, rows in route(tree.root, values, np.arange(len(table))):
        if not node.children:
            rates[rows] = node.rate
        elif len(rows):
            name = node.factor
            column = table.index(name)
            for row in rows.tolist():
                place = table.argument.place(int(table.positions[row]), column)
                problem = _problem(readers[name], table.rows[row][column])
                faults.add(row, problem.at(f"{place} ({name})", table.argument.name))
    return rates


def _reader(name: str, kind: str, classes: Sequence[str]) -> _Reader:
    """Reads a cell as a number or the position of a class, or as None if it is missing."""
    if kind == "numeric":
        return to_open_number
    positions = {class_key(name, label): float(n) for n, label in enumerate(classes)}

    def position(cell: Cell) -> float | None:
        label = to_label(cell)
        if (key := class_key(name, label)) in positions:
            return positions[key]
        if not label or (kind == "ordinal" and is_missing(label)):
            return None
        raise XlmortError(
            f"the tree was grown without the class {show(label)}. Use one of: {listing(classes)}."
        )

    return position


def _values(table: Table, name: str, reader: _Reader) -> FloatArray:
    """A cell that cannot be read becomes infinity, which no branch takes."""

    def value(cell: Cell) -> float | None:
        try:
            return reader(cell)
        except XlmortError:
            return np.inf

    codes, values = table.distinct(name, value)
    return np.array(values, dtype=float)[codes]


def _problem(reader: _Reader, cell: Cell) -> XlmortError:
    """Why no branch takes a cell."""
    try:
        reader(cell)
    except XlmortError as problem:
        return problem
    return XlmortError(
        "it is missing, and the tree was grown on rows that all had a value.", "Fill it in."
    )
