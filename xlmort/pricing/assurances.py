"""Assurances of 1."""

from dataclasses import dataclass

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.pricing.interest import Interest
from xlmort.pricing.payments import Payments, at_nodes, smooth_stretches, stretch_count
from xlmort.pricing.per_life import PerLife, column, for_lives
from xlmort.pricing.status import Status

DEATH, ENDOWMENT, PURE = KINDS = ("death", "endowment", "pure")


@dataclass(frozen=True, eq=False)
class Assurance:
    """Pays on `death` within the term, on survival to its end (`pure`), or on either (`endowment`).

    A death is paid for at once if `immediate`, and otherwise at the end of the policy year, or of
    the term if that is sooner. `elapsed` is how much of the term has already run.
    """

    term: PerLife = np.inf
    kind: str = DEATH
    immediate: bool = False
    elapsed: PerLife = 0.0

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise XlmortError(f"'{self.kind}' is not a kind of assurance. Choose from {KINDS}.")

    def take(self, rows: IntArray) -> "Assurance":
        return for_lives(self, rows)

    def payment_count(self, lives: Status) -> FloatArray:
        years = np.minimum(self.term, lives.lifespan + self.elapsed)
        return stretch_count(lives, years) if self.immediate else np.asarray(years + 1)

    def payments(self, lives: Status, interest: Interest) -> list[Payments]:
        remaining = column(np.maximum(self.term - self.elapsed, 0))
        parts = []
        if self.kind != PURE:
            parts.append(self._claims(lives, interest, remaining))
        if self.kind != DEATH:
            maturity = np.minimum(remaining, lives.lifespan.max() + 1)
            parts.append(Payments(maturity, lives.alive_after(maturity), False))
        return parts

    def _claims(self, lives: Status, interest: Interest, remaining: FloatArray) -> Payments:
        anniversary = -column(self.elapsed)
        if self.immediate:
            edges = smooth_stretches(lives, interest, np.zeros((1, 1)), remaining, anniversary)
            return Payments(*at_nodes(edges, _deaths(lives, edges)), False)
        years = np.arange(np.ceil(self.payment_count(lives).max()) + 1)
        edges = np.clip(anniversary + years, 0, remaining)
        return Payments(edges[:, 1:], _deaths(lives, edges), False)


def _deaths(lives: Status, edges: FloatArray) -> FloatArray:
    alive = lives.alive_after(edges)
    return alive[:, :-1] - alive[:, 1:]
