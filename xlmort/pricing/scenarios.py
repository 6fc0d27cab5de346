"""Changes to a portfolio's mortality: the standard stresses, and a wellness programme."""

from dataclasses import dataclass

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError
from xlmort.life.survival import Survival
from xlmort.pricing.per_life import column
from xlmort.tables.columns import combinations
from xlmort.wording import function

_LOWEST_WELLNESS, _HIGHEST_WELLNESS = 0.5, 2.0


@dataclass(frozen=True)
class Scenario:
    """`factor` multiplies every q, and `shock` is added to q for the next twelve months.

    `yearly_cost` is a further expense for each policy in force.
    """

    factor: float = 1.0
    shock: float = 0.0
    yearly_cost: float = 0.0
    only_where_reserve_rises: bool = False

    def applied(self, lives: Survival, loading: FloatArray, years: int) -> Survival:
        """The lives over `years` of age, loaded. As in `life.loadings.load`, a q of 1 stays 1."""
        factor = column(loading) * self.factor
        q, curve = lives.q[:, :years], lives.curve
        # Infinity survives any factor, to be capped at 1 again.
        loaded = np.full((len(q), q.shape[1] + 1), np.inf)
        np.copyto(loaded[:, :-1], q, where=q < 1)
        if self.shock:
            loaded, curve = loaded[curve], np.arange(len(curve))
        elif len(factor) > 1:
            # Lives of one curve and one loading still share their curve.
            _, kinds = np.unique(factor[:, 0], return_inverse=True)
            shared, examples = combinations([curve, kinds], len(curve))
            loaded, factor, curve = loaded[curve[examples]], factor[examples], shared
        loaded *= factor
        if self.shock:
            # The twelve months take in the rest of this year of age, and the start of the next.
            loaded[:, 0] += self.shock
            loaded[:, 1] += self.shock * lives.fraction
        np.minimum(loaded, 1.0, out=loaded)
        return Survival(loaded, curve, lives.fraction, fractional=lives.fractional)


def wellness_scenario(factor: float, yearly_cost: float) -> Scenario:
    if not _LOWEST_WELLNESS <= factor <= _HIGHEST_WELLNESS:
        raise XlmortError(
            f"{factor:g} is not a factor from {_LOWEST_WELLNESS} to {_HIGHEST_WELLNESS:g}.",
            ("For 7.5% fewer deaths give 0.925, as " + function("wellness") + " does."),
        )
    return Scenario(factor, yearly_cost=yearly_cost)


BEST_ESTIMATE = Scenario()

STRESSES = {
    "longevity": Scenario(factor=0.8, only_where_reserve_rises=True),
    "mortality": Scenario(factor=1.15, only_where_reserve_rises=True),
    "catastrophe": Scenario(shock=0.0015, only_where_reserve_rises=True),
}
"""Those of the Solvency II standard formula."""
