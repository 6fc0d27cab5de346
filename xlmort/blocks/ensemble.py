"""The `ensemble` block: the weights, and the whole fit of each model behind them."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlmort.blocks.block import Block
from xlmort.blocks.fit import fit_from_tables, fit_to_tables
from xlmort.errors import listing, spans
from xlmort.projection.ensemble import Ensemble, Member, Stack
from xlmort.projection.project import ProjectionSettings
from xlmort.tables.rows import columns_to_cells
from xlmort.tables.values import Cell, Rows

KIND = "ensemble"


def ensemble_to_block(
    ensemble: Ensemble, stack: Stack, source: Mapping[str, Cell], notes: Sequence[str]
) -> Block:
    members, weights = ensemble.members, ensemble.weights
    fits = {member.fit.model.name: member.fit for member in members}
    models = np.array([member.fit.model.name for member in members])
    first, horizons = members[0].fit, range(1, len(weights) + 1)
    fields: dict[str, Cell] = {
        "models": " ".join(fits),
        "link": first.model.link,
        "ages": spans(first.ages),
        "years": spans(first.years),
        "clip": first.clip,
        "exclude": spans(first.exclude) or "none",
        "origins": spans(stack.origins),
        "horizon": len(weights),
        "converged": all(fit.converged for fit in fits.values()),
        **source,
    }
    by_model = {name: weights[:, models == name].sum(axis=1) for name in fits}
    tables: dict[str, Rows] = {
        "model_weights": columns_to_cells({"horizon": horizons, **by_model}),
        "weights": columns_to_cells(
            {
                "member": [member.name for member in members for _ in horizons],
                "horizon": [*horizons] * len(members),
                "weight": weights.T.ravel(),
            }
        ),
        "members": columns_to_cells(
            {
                "model": models,
                "jumpoff": [member.projection.jumpoff for member in members],
                "lookback": [member.projection.lookback or "all" for member in members],
                "rmse": stack.rmse,
                "mean_weight": weights.mean(axis=0),
            }
        ),
    }
    for name, fit in fits.items():
        tables |= fit_to_tables(fit, name)
    models_with: dict[str, list[str]] = {}
    for name, fit in fits.items():
        for note in fit.notes:
            models_with.setdefault(note, []).append(name)
    own = [f"{listing(names)}: {note}" for note, names in models_with.items() if note not in notes]
    return Block(KIND, fields, tables, [*notes, *stack.notes, *own])


def ensemble_from_block(block: Block) -> Ensemble:
    fits = {name: fit_from_tables(block, name) for name in block.text("models").split()}
    columns = (block.labels("members", name) for name in ("model", "jumpoff", "lookback"))
    members = [
        Member(
            fits[model],
            ProjectionSettings(jumpoff=jumpoff, lookback=None if years == "all" else int(years)),
        )
        for model, jumpoff, years in zip(*columns, strict=True)
    ]
    return Ensemble(members, block.column("weights", "weight").reshape(len(members), -1).T)
