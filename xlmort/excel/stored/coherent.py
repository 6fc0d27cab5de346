"""The `coherent` block: the common fit, and a column for each group."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import listing, spans
from xlmort.excel.blocks import Block
from xlmort.excel.cells import Cell, Rows
from xlmort.excel.stored.fit import fit_from_tables, fit_to_tables, spread
from xlmort.excel.writing import columns_to_cells
from xlmort.models.coherent import Coherent, Group
from xlmort.projection.coherent import own_process

KIND = "coherent"
_SLOW = 0.97
"""At this AR(1) coefficient half of a gap is left after 23 years."""


def coherent_to_block(model: Coherent, source: Mapping[str, Cell], notes: Sequence[str]) -> Block:
    common, groups = model.common, model.groups
    processes = {name: own_process(model, name) for name in groups}
    fields: dict[str, Cell] = {
        "model": "Li-Lee",
        "ages": spans(common.ages),
        "years": spans(common.years),
        "exclude": spans(common.exclude) or "none",
        "converged": all(model.fit_of(name).converged for name in groups),
        **source,
    }

    def by_group(label: str, axis: IntArray, item: str) -> Rows:
        values: FloatArray = np.array([getattr(group, item) for group in groups.values()]).T
        known = ~np.isnan(values[:, 0])
        rows = zip(axis[known].tolist(), values[known].tolist(), strict=True)
        return [[label, *groups], *([position, *row] for position, row in rows)]

    tables = {
        "groups": columns_to_cells(
            {
                "group": groups,
                "ar": [process.ar[0] for process in processes.values()],
                "mean": [process.constant for process in processes.values()],
                "converged": [group.converged for group in groups.values()],
            }
        ),
        "alpha": by_group("age", common.ages, "alpha"),
        "beta": by_group("age", common.ages, "beta"),
        "kappa": by_group("year", common.years, "kappa"),
        "last_deaths": by_group("age", common.ages, "last_deaths"),
        "last_exposure": by_group("age", common.ages, "last_exposure"),
        **fit_to_tables(common, "common"),
    }
    notes = [*notes, *common.notes]
    if unsettled := [name for name, group in groups.items() if not group.converged]:
        notes.append(f"NOT CONVERGED for {listing(unsettled)}. Try narrower ages.")
    if slow := [name for name, process in processes.items() if process.ar[0] > _SLOW]:
        notes.append(
            f"The own index of {listing(slow)} is close to a random walk, so the data give little "
            "support to coherence and its ratios settle only slowly."
        )
    return Block(KIND, fields, tables, notes)


def coherent_from_block(block: Block) -> Coherent:
    common = fit_from_tables(block, "common")
    by_age = (spread(block, name, common.ages) for name in ("alpha", "beta"))
    last = (spread(block, name, common.ages) for name in ("last_deaths", "last_exposure"))
    converged = [row[-1] in (True, "TRUE") for row in block.tables["groups"][1:]]
    parts = zip(*by_age, spread(block, "kappa", common.years), *last, converged, strict=True)
    groups = [Group(*each) for each in parts]
    return Coherent(common, dict(zip(block.labels("groups", "group"), groups, strict=True)))
