"""How a seeded share of lives is held out, and how rows are drawn."""

from typing import Annotated, Literal

from xlmort.blocks.block import Block
from xlmort.declaring import Number, Options
from xlmort.errors import blaming_option
from xlmort.library.options.reading import Seed
from xlmort.risk.draws import CONTENT, HoldOut, Keys, columns_label
from xlmort.risk.reading.lives import row_keys
from xlmort.tables.table import Table
from xlmort.tables.values import Cell

_Share = Annotated[float, Number(0, 0.9)]


class Draws(Options):
    """
    Args:
        draw: Folds and held-out rows are drawn by position, or by content, which gives the same
            result however the rows are sorted.
    """

    seed: Seed = 1
    draw: Literal["position", "content"] = "position"

    def keys(self, table: Table) -> Keys | None:
        """The keys by which rows are drawn; None for their positions."""
        return row_keys(table) if self.draw == CONTENT else None

    def fields(self) -> dict[str, Cell]:
        """What a block records of the draw."""
        return {"seed": self.seed, **({"draw": CONTENT} if self.draw == CONTENT else {})}

    def hold_out(self, table: Table, share: float) -> HoldOut:
        """The share has the 15 figures that a block keeps."""
        columns = columns_label(table.names) if self.draw == CONTENT else ""
        return HoldOut(float(f"{share:.15g}"), self.seed, columns)


class Training(Draws):
    """
    Args:
        test_share: The share of rows to hold out at random. `validate()` tests on them, given the
            same test_share and seed. Default: none.
    """

    test_share: _Share | None = None

    def rows(self, table: Table) -> tuple[Table, dict[str, Cell]]:
        """The rows that are not held out, and the settings that chose them."""
        if self.test_share is None:
            return table, {}
        hold_out = self.hold_out(table, self.test_share)
        held_out = hold_out.rows(table.positions - table.header_position - 1, self.keys(table))
        if held_out.all():
            raise self.error(
                "test_share", "every row is held out.", "Lower it, or supply more rows."
            )
        columns = {"draw_columns": hold_out.columns} if hold_out.columns else {}
        return table.keep(~held_out), {"test_share": hold_out.share, **self.fields(), **columns}


class Testing(Draws):
    """
    Args:
        test_share: Uses only the rows that `glm()` or `tree()` held out of this data with the same
            test_share and seed. Default: all the rows.
    """

    test_share: _Share | None = None

    def rows(self, table: Table, model: Block | None) -> Table:
        """A `model` that records which rows it held out is not tested on any others."""
        if self.test_share is None:
            return table
        hold_out = self.hold_out(table, self.test_share)
        if model is not None:
            own = HoldOut(
                model.number("test_share") if "test_share" in model.fields else 0,
                model.integer("seed") if "seed" in model.fields else hold_out.seed,
                str(model.fields.get("draw_columns", "")),
            )
            with blaming_option("test_share"):
                hold_out.require_unseen_by(own)
        held_out = hold_out.rows(table.positions - table.header_position - 1, self.keys(table))
        if not held_out.any():
            raise self.error("test_share", "no row is held out.", "Raise it, or supply more rows.")
        return table.keep(held_out)
