"""The `coherent` block: the common fit, and each group's terms, one group below another."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.blocks.block import Block
from xlmort.blocks.fit import fit_from_tables, fit_to_tables
from xlmort.errors import XlmortError, listing, spans
from xlmort.models.coherent import Coherent, Group
from xlmort.projection.project import ProjectionSettings, extrapolate
from xlmort.tables.rows import columns_to_cells
from xlmort.tables.values import Cell, Rows

KIND = "coherent"
_FEWEST_YEARS = 4
_SLOW = 0.97
"""At this AR(1) coefficient half of a gap is left after 23 years."""


def coherent_to_block(model: Coherent, source: Mapping[str, Cell], notes: Sequence[str]) -> Block:
    common, groups = model.common, model.groups
    if len(common.years) - len(common.exclude) < _FEWEST_YEARS:
        raise XlmortError(f"A coherent model needs {_FEWEST_YEARS} years or more. Widen the years.")
    shown = ProjectionSettings(allow_unconverged=True)
    processes = {name: extrapolate(model.fit_of(name), 1, shown).period[1] for name in groups}
    fields: dict[str, Cell] = {
        "model": "Li-Lee",
        "ages": spans(common.ages),
        "years": spans(common.years),
        "exclude": spans(common.exclude) or "none",
        "converged": all(model.fit_of(name).converged for name in groups),
        **source,
    }

    def by_group(label: str, axis: IntArray, item: str) -> Rows:
        rows: Rows = [["group", label, item]]
        for name, group in groups.items():
            values = zip(axis.tolist(), getattr(group, item).tolist(), strict=True)
            rows += [[name, place, value] for place, value in values if not np.isnan(value)]
        return rows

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
    common, names = fit_from_tables(block, "common"), block.labels("groups", "group")

    def by_group(item: str) -> FloatArray:
        return block.column(item, item).reshape(len(names), -1)

    kappa = np.tile(common.parameters.kappa, (len(names), 1))
    kappa[:, ~np.isnan(kappa[0])] = by_group("kappa")
    converged = [row[-1] in (True, "TRUE") for row in block.tables["groups"][1:]]
    last = map(by_group, ("last_deaths", "last_exposure"))
    parts = zip(by_group("alpha"), by_group("beta"), kappa, *last, converged, strict=True)
    return Coherent(common, {name: Group(*each) for name, each in zip(names, parts, strict=True)})
