"""How forecasts are tested at past origins, and combined."""

from collections.abc import Sequence
from typing import Annotated

from xlmort import limits
from xlmort.declaring import Options, Whole
from xlmort.library.options.fitting import Clip, FitOptions
from xlmort.projection import backtest, ensemble
from xlmort.projection.past_forecasts import Method, PastForecasts
from xlmort.projection.project import JUMPOFFS, ProjectionSettings
from xlmort.tables.cache import Cache, digest
from xlmort.tables.experience import Experience

MEMBER_MODELS = ("LC", "CBD", "APC", "RH", "M6", "M7", "PLAT")
MEMBER_CLIP, MEMBER_LOOKBACK = 3, 20

_MOST_CELLS = 3_000_000
_KEPT: Cache[PastForecasts] = Cache(_MOST_CELLS)
_LEAST_CHARGE = _MOST_CELLS // 3
"""Each grows after it is kept, and is weighed only when next asked for. So at most two are kept."""


def shared_past_forecasts(
    experience: Experience, horizon: int, exclude: Sequence[int]
) -> PastForecasts:
    """Backtests, ensembles and model-risk tables of the same data share their refits."""
    key = (digest(experience), horizon, frozenset(exclude))
    past = _KEPT.get(key) or PastForecasts(experience, horizon, exclude)
    _KEPT.put(key, past, max(past.size, _LEAST_CHARGE))
    return past


class MemberOptions(FitOptions):
    """The members of an ensemble are clipped unless the user says otherwise."""

    clip: Clip = MEMBER_CLIP

    def members(
        self,
        models: Sequence[str],
        jumpoffs: Sequence[str] = JUMPOFFS,
        lookbacks: Sequence[int | None] = (None, MEMBER_LOOKBACK),
    ) -> list[Method]:
        """Every model with every jump-off and look-back."""
        return [
            Method(
                self.settings(model),
                ProjectionSettings(jumpoff=jumpoff, lookback=lookback, drift_uncertainty=True),
            )
            for model in models
            for jumpoff in jumpoffs
            for lookback in lookbacks
        ]


class BacktestOptions(Options):
    """
    Args:
        horizon: The most years ahead to test.
    """

    origins: Annotated[
        int | None,
        Whole(1, limits.FIT_YEARS.most),
        f"How many of the latest years to forecast from. Default: {backtest.ORIGINS}, or fewer on "
        "short data.",
    ] = None
    horizon: Annotated[int, Whole(1, limits.HORIZON.most)] = backtest.HORIZON

    def past(self, grid: Experience, exclude: Sequence[int]) -> tuple[PastForecasts, list[int]]:
        """The forecasts to be made, and their origins."""
        past = shared_past_forecasts(grid, max(self.horizon, ensemble.HORIZON), exclude)
        return past, backtest.rolling_origins(past, self.origins)
