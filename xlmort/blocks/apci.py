"""The `apci` block."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlmort.blocks.block import Block
from xlmort.errors import spans
from xlmort.models.apci import APCI, SMOOTHING, Apci
from xlmort.tables.rows import columns_to_cells
from xlmort.tables.values import Cell

KIND = "apci"


def apci_to_block(model: Apci, source: Mapping[str, Cell], notes: Sequence[str]) -> Block:
    fields: dict[str, Cell] = {
        "model": APCI,
        "ages": spans(model.ages),
        "years": spans(model.years),
        **{f"s_{name}": value for name, value in model.smoothing.items()},
        "converged": True,
        "deviance": model.deviance,
        "effective_parameters": model.effective_parameters,
        **source,
    }
    axes = [("age", model.ages)] * 2 + [("year", model.years), ("cohort", model.cohorts)]
    tables = {
        name: columns_to_cells({label: axis, name: model.terms[name]})
        for name, (label, axis) in zip(SMOOTHING, axes, strict=True)
    }
    tables["weights"] = columns_to_cells({"year": model.years, "weight": model.weights})
    caveat = "This follows public descriptions of the CMI's method. It is not the CMI's model."
    return Block(KIND, fields, tables, [*notes, caveat])


def apci_from_block(block: Block) -> Apci:
    return Apci(
        block.column("alpha", "age").astype(np.int64),
        block.column("kappa", "year").astype(np.int64),
        {name: block.column(name, name) for name in SMOOTHING},
        block.column("weights", "weight"),
        {name: block.number(f"s_{name}") for name in SMOOTHING},
        block.number("deviance"),
        block.number("effective_parameters"),
    )
