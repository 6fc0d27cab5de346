"""Reads anything that gives each life a death rate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from xlmort.arrays import FloatArray
from xlmort.errors import Faults
from xlmort.excel.argument import Argument
from xlmort.excel.blocks import Block, read_block
from xlmort.excel.reading.lives import read_columns
from xlmort.excel.reading.table import Table
from xlmort.excel.stored.glm import read_rate_model
from xlmort.excel.stored.tree import predict_tree, read_tree
from xlmort.risk.effects import columns_needed


@dataclass(frozen=True)
class RiskModel:
    """`columns` are known to be needed, and serve to find the header row."""

    block: Block
    columns: Sequence[str]
    rates: Callable[[Table, Faults], FloatArray]


def read_risk_model(argument: Argument) -> RiskModel:
    """A GLM or a tree."""
    block = read_block(argument, "glm", "tree")
    if block.kind == "tree":
        split_on = (node.factor for node in read_tree(block).root.walk() if node.children)
        return RiskModel(block, list(dict.fromkeys(split_on)), partial(predict_tree, block))
    model = read_rate_model(block)
    columns = columns_needed(model.effects)
    return RiskModel(
        block,
        columns,
        lambda table, faults: model.predict(read_columns(table, columns, faults), faults),
    )
