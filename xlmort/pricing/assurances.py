"""Assurances of 1."""

from dataclasses import dataclass, replace

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError, option_error
from xlmort.pricing.interest import Interest
from xlmort.pricing.payments import (
    NODE_WEIGHTS,
    NODES,
    Payments,
    at_nodes,
    smooth_stretches,
    stretch_count,
)
from xlmort.pricing.per_life import INSTANT, PerLife, column, for_lives
from xlmort.pricing.status import Status
from xlmort.pricing.terms import require_rates, require_within
from xlmort.pricing.yearly import ONCE, has_uniform_deaths, yearly_sums

DEATH, ENDOWMENT, PURE = KINDS = ("death", "endowment", "pure")
LEVEL, INCREASING, DECREASING, LOAN = COVERS = ("level", "increasing", "decreasing", "loan")
_SLIVER = 1e-4


@dataclass(frozen=True, eq=False)
class Assurance:
    """Pays on `death` within the term, on survival to its end (`pure`), or on either (`endowment`).

    A death is paid for at once if `immediate`, and otherwise at the end of the policy year, or of
    the term if that is sooner. `elapsed` is how much of the term has already run. With
    `by_year`, immediate claims are split where each year from now ends.

    In policy years 1, 2, ... n, `increasing` cover is 1, 2, ... n, `decreasing` is n, n - 1, ... 1,
    and `loan` is what is owed at the start of the year on 1 repaid by level yearly payments at
    `loan_rate`. Any cover grows by `escalation` on each anniversary. Maturity pays the last year's.
    """

    term: PerLife = np.inf
    kind: str = DEATH
    immediate: bool = False
    elapsed: PerLife = 0.0
    cover: str = LEVEL
    escalation: float = 0.0
    loan_rate: float = 0.0
    by_year: bool = False

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise XlmortError(f"'{self.kind}' is not a kind of assurance.", f"Choose from {KINDS}.")
        require_rates(escalation=self.escalation, loan_rate=self.loan_rate)
        require_within(np.inf, term=self.term)
        if self.cover in (DECREASING, LOAN) and (self.kind != DEATH or np.isinf(self.term).any()):
            raise option_error(
                "cover",
                f"{self.cover} cover runs down to nothing over a term.",
                "Give the term, and leave kind as death.",
            )

    def take(self, rows: IntArray) -> "Assurance":
        return for_lives(self, rows)

    def payment_count(self, lives: Status) -> FloatArray:
        years = np.minimum(self.term, lives.lifespan + self.elapsed)
        return stretch_count(lives, years) if self.immediate else np.asarray(years + 1)

    def payments_a_column(self, lives: Status, interest: Interest) -> int:
        return 1

    def payments(self, lives: Status, interest: Interest) -> list[Payments]:
        remaining = column(np.maximum(self.term - self.elapsed, 0))
        parts = []
        if self.kind != PURE:
            parts.append(self._claims(lives, interest, remaining))
        if self.kind != DEATH:
            maturity = np.minimum(remaining, lives.lifespan.max() + 1)
            parts.append(Payments(maturity, lives.alive_after(maturity), False))
        if self.cover == LEVEL and not self.escalation:
            return parts
        return [replace(x, amounts=x.amounts * self.benefit(x.years(self.elapsed))) for x in parts]

    def benefit(self, year: IntArray) -> FloatArray:
        """The cover in each policy year, counted from 0."""
        growth = np.asarray((1.0 + self.escalation) ** year)
        if self.cover in (LEVEL, INCREASING):
            return growth if self.cover == LEVEL else growth * (year + 1)
        years = np.maximum(np.ceil(column(self.term) - INSTANT), 1)
        left = np.maximum(years - year, 0)
        if self.cover == DECREASING:
            return np.asarray(growth * left)
        force = np.log1p(self.loan_rate)
        owed = np.expm1(-force * left) / np.expm1(-force * years) if force else left / years
        return np.asarray(growth * owed)

    def _claims(self, lives: Status, interest: Interest, remaining: FloatArray) -> Payments:
        if self.immediate:
            start = np.zeros((1, 1))
            anniversaries = [-column(self.elapsed), *([start] if self.by_year else [])]
            edges = smooth_stretches(lives, interest, start, remaining, *anniversaries)
            return _at_moments_of_death(lives, edges)
        anniversary = -(column(self.elapsed) % 1)
        years = int(np.ceil(np.minimum(remaining.max(), lives.lifespan.max()))) + 1
        times = anniversary + np.arange(1, years + 1)
        alive = yearly_sums(lives, times[:, :1], years, ONCE)
        if np.isfinite(remaining).any():
            np.maximum(alive, lives.alive_after(np.minimum(remaining, years + 1)), out=alive)
            ends = np.minimum(remaining - anniversary, years + 1)
            if (np.abs(ends - ends.round()) > INSTANT).any():
                times = np.minimum(times, remaining)
        deaths = np.empty_like(alive)
        np.subtract(1, alive[:, 0], out=deaths[:, 0])
        np.subtract(alive[:, :-1], alive[:, 1:], out=deaths[:, 1:])
        return Payments(times, deaths * (remaining > 0) if not remaining.all() else deaths, False)


def _at_moments_of_death(lives: Status, edges: FloatArray) -> Payments:
    """Spread the deaths of each stretch over Gauss's nodes, as their density goes."""
    alive = lives.alive_after(edges)
    times, deaths = at_nodes(edges, alive[:, :-1] - alive[:, 1:])
    if len(lives.fractions) == 1 and has_uniform_deaths(lives):
        return Payments(times, deaths, False)
    sliver = _SLIVER * np.repeat(np.diff(edges, axis=1), len(NODES), axis=1)
    density = lives.alive_after(times - sliver) - lives.alive_after(times + sliver)
    density = np.maximum(density, 0).reshape(len(deaths), -1, len(NODES))
    mean = (density @ NODE_WEIGHTS)[:, :, None]
    relative = np.divide(density, mean, out=np.ones_like(density), where=mean > 0)
    if (mean == 0).any():
        # Unless deaths are uniform, a q of 1 takes everyone at the start of the stretch.
        starts = np.repeat(edges[:, :-1], len(NODES), axis=1) + 2 * INSTANT
        times = np.where(np.repeat(mean[:, :, 0] == 0, len(NODES), axis=1), starts, times)
    return Payments(times, deaths * relative.reshape(deaths.shape), False)
