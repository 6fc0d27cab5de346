"""What a payment depends on: one life, two lives, or a life known to have reached a later date."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import Faults, XlmortError
from xlmort.life.survival import Survival
from xlmort.pricing.per_life import PerLife

JOINT, LAST, REVERSIONARY = STATUSES = ("joint", "last", "reversionary")


class Status(Protocol):
    """`Survival` is the status of single lives."""

    @property
    def lifespan(self) -> FloatArray:
        """The years after which each status has certainly failed."""

    @property
    def fractions(self) -> list[FloatArray]:
        """For each life in the status, the part of a year since its last birthday."""

    def alive_after(self, times: FloatArray) -> FloatArray:
        """The chance that each status holds at each time."""

    def take(self, rows: IntArray) -> "Status": ...


@dataclass(frozen=True, eq=False)
class TwoLives:
    """Independent lives. `reversionary` holds while `second` is alive and `first` is dead."""

    first: Survival
    second: Survival
    status: str = JOINT

    @property
    def lifespan(self) -> FloatArray:
        if self.status == REVERSIONARY:
            return self.second.lifespan
        pick = np.minimum if self.status == JOINT else np.maximum
        return np.asarray(pick(self.first.lifespan, self.second.lifespan))

    @property
    def fractions(self) -> list[FloatArray]:
        return [self.first.fraction, self.second.fraction]

    def alive_after(self, times: FloatArray) -> FloatArray:
        first, second = self.first.alive_after(times), self.second.alive_after(times)
        if self.status == JOINT:
            return first * second
        second_alone = second * (1 - first)
        return second_alone if self.status == REVERSIONARY else first + second_alone

    def take(self, rows: IntArray) -> "TwoLives":
        return TwoLives(self.first.take(rows), self.second.take(rows), self.status)


@dataclass(frozen=True, eq=False)
class Survivors:
    """Lives as they stand after `years`, given that they are then alive."""

    lives: Survival
    years: FloatArray

    @property
    def lifespan(self) -> FloatArray:
        return self.lives.lifespan - self.years

    @property
    def fractions(self) -> list[FloatArray]:
        return [(self.lives.fraction + self.years) % 1]

    def alive_after(self, times: FloatArray) -> FloatArray:
        years = self.years[:, None]
        return self.lives.alive_after(years + times) / self.lives.alive_after(years)

    def take(self, rows: IntArray) -> "Survivors":
        return Survivors(self.lives.take(rows), self.years[rows])


def follow_two(
    follow_first: Callable[[PerLife, Faults], Survival],
    follow_second: Callable[[PerLife, Faults], Survival],
    status: str,
    reach: PerLife,
    faults: Faults,
) -> TwoLives:
    """Follow each life for `reach` years, or until the other's death has ended the payments."""

    def outlived(other: Survival) -> FloatArray:
        return np.asarray(np.minimum(reach, np.where(other.cut_short, np.inf, other.lifespan)))

    second = follow_second(0.0, Faults(len(faults.failed)))
    first = follow_first(reach if status == LAST else outlived(second), faults)
    of_second = Faults(len(faults.failed))
    second = follow_second(outlived(first) if status == JOINT else reach, of_second)
    faults.flag(of_second.failed, lambda life: _of_other_life(of_second.problems[life]))
    return TwoLives(first, second, status)


def _of_other_life(problem: XlmortError) -> XlmortError:
    is_its_own = problem.where in ("age", "rates")
    return problem.at(f"other_{problem.where}" if is_its_own else f"other_rates, {problem.where}")
