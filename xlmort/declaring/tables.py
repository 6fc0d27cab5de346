"""The kinds of argument that are tables, or fitted models."""

from dataclasses import dataclass
from typing import Any

from xlmort.blocks.block import Block, block_kind, read_block
from xlmort.blocks.fit import fit_to_block
from xlmort.blocks.fitted_model import FittedModel
from xlmort.declaring.kinds import Kind
from xlmort.errors import XlmortError
from xlmort.models.fit import Fit
from xlmort.tables.source import Source


@dataclass(frozen=True, eq=False)
class TableOf(Kind):
    """A range, a DataFrame or rows, as a `Source`. `not_a_block` is the cure if it is a model."""

    accepts: str = "Data"
    not_a_block: str = ""

    def take(self, name: str, value: object) -> Any:
        if isinstance(value, Fit | FittedModel):
            value = _stored(name, value).to_cells()
        source = value if isinstance(value, Source) else Source(name, value)
        if self.not_a_block and (kind := block_kind(source)):
            raise source.error(f"this is a whole {kind} block.", self.not_a_block)
        return source


class BlockOf(Kind):
    """A fitted model of one of `kinds`, or of any kind, as its `Block`.

    With `or_table`, anything else is taken as a table of that type.
    """

    def __init__(self, *kinds: str, or_table: str = "") -> None:
        self.kinds, self.or_table = kinds, or_table
        types = ["Fit"] * (not kinds or "fit" in kinds)
        self.accepts = " | ".join([*types, "FittedModel", *filter(None, [or_table])])

    def take(self, name: str, value: object) -> Block | Source | Fit:
        if isinstance(value, Fit | FittedModel):
            return _stored(name, value).block.of_kind(name, *self.kinds)
        source = value if isinstance(value, Source) else Source(name, value)
        if self.or_table and block_kind(source) is None:
            return source
        return read_block(source, *self.kinds)


def _stored(name: str, model: Fit | FittedModel) -> FittedModel:
    if isinstance(model, FittedModel):
        return model
    if not model.source:
        raise XlmortError(
            "a model that you declare can only be projected.",
            'For anything else, fit a model by its name, such as "LC".',
            where=name,
        )
    return FittedModel(fit_to_block(model, model.source).to_cells())
