"""How a fitted model is carried into the future, centrally or by simulation."""

import re
from dataclasses import replace
from typing import Annotated, Any, Literal

from xlmort import limits
from xlmort.blocks import coherent, forecast
from xlmort.blocks.block import Block
from xlmort.blocks.fit import KIND, fit_from_block
from xlmort.declaring import BlockOf, Kind, Options, Whole
from xlmort.declaring.kinds import several
from xlmort.errors import XlmortError, listing, option_error
from xlmort.library.options.fitting import Group, YearList
from xlmort.library.options.reading import Seed
from xlmort.models.fit import Fit
from xlmort.projection.forecaster.forecast import Forecast
from xlmort.projection.project import DEFAULT_SETTINGS, WANDERING, ProjectionSettings
from xlmort.projection.simulation import PATHS
from xlmort.projection.time_series import RANDOM_WALK, Order
from xlmort.tables.spelling import class_key, header_key
from xlmort.tables.values import show
from xlmort.wording import function, phrase, setting

_ORDER = re.compile(r"(?:arima)?\s*\(?\s*([0-9])[\s,]+([0-9])[\s,]+([0-9])\s*\)?", re.IGNORECASE)
_FEWEST_PATHS = 10


class _Order(Kind):
    """`1 1 0`, `(1, 1, 0)` or `ARIMA(1,1,0)`; or `rwd`."""

    accepts = "Process"

    def read(self, value: Any) -> Order:
        if isinstance(value, Order):
            return value
        if not isinstance(value, str) and len(numbers := several(value)) == 3:
            return Order(*map(Whole().read, numbers))
        text = " ".join(str(value).split())
        if header_key(text) in ("rwd", "mrwd", "randomwalk", "randomwalkwithdrift"):
            return RANDOM_WALK
        if (found := _ORDER.fullmatch(text)) is None:
            cure = "Give p, d and q, such as " + phrase("1 1 0.", "(1, 1, 0).")
            raise XlmortError(f"{show(text)} is not an order.", cure)
        return Order(*map(int, found.groups()))


Horizon = Annotated[int, Whole(1, limits.HORIZON.most), "How many years to project."]
SimulatedModel = Annotated[
    Block,
    BlockOf(forecast.KIND, KIND, coherent.KIND),
    "The whole result of `forecast()`, `fit()` or `coherent()`.",
]
Shown = Annotated[Literal["summary", "paths"], "summary, or paths for the value on each path."]


class TrendOptions(Options):
    """
    Args:
        period: The ARIMA order p, d, q of the period indices, or auto. The default is a random
            walk with drift.
        cohort: The ARIMA order of the cohort effect, with drift, or auto. stable moves its trend
            into the period terms and projects the rest as stationary, which is safer.
        jumpoff: Start from the last year's fitted or observed rates. An age with no deaths in that
            year starts from its fitted rate.
        lookback: How many of the latest years set the trend and volatility, or all.
    """

    period: Annotated[Order | Literal["auto"], _Order()] = RANDOM_WALK
    cohort: Annotated[Order | Literal["auto", "stable"], _Order()] = WANDERING
    jumpoff: Literal["fitted", "observed"] = "fitted"
    lookback: Annotated[int | Literal["all"], Whole(2, limits.FIT_YEARS.most)] = "all"

    def trend(self, *, has_cohort: bool = True) -> ProjectionSettings:
        return ProjectionSettings(
            period=self.period,
            cohort=self.cohort if has_cohort else WANDERING,
            jumpoff=self.jumpoff,
            lookback=None if self.lookback == "all" else self.lookback,
        )


class Convergence(Options):
    """
    Args:
        unconverged: refuse or allow a fit that did not converge.
    """

    unconverged: Literal["refuse", "allow"] = "refuse"

    def settings(self, fit: Fit) -> ProjectionSettings:
        return ProjectionSettings(allow_unconverged=self.unconverged == "allow")

    def model(
        self, block: Block, group: Group | None = None
    ) -> tuple[Fit | Forecast, ProjectionSettings]:
        """One population's model from a forecast, fit or coherent block, and how to project it."""
        if block.kind == forecast.KIND:
            self.refuse_unused(not_for_a_forecast)
            return forecast.forecast_from_block(block), DEFAULT_SETTINGS
        fit = population_fit(block, group or Group())
        return fit, self.settings(fit)


class ProjectionOptions(TrendOptions, Convergence):
    """
    Args:
        exclude: Years to leave out of the trend and volatility, such as `[2020, 2021]`. Those that
            the fit excluded are always left out.
    """

    exclude: YearList = ()

    def settings(self, fit: Fit) -> ProjectionSettings:
        settings = replace(
            self.trend(has_cohort=fit.model.cohort is not None),
            exclude=tuple(sorted(set(self.exclude))),
            allow_unconverged=self.unconverged == "allow",
        )
        kept = set(fit.years.tolist()) - {*fit.exclude, *settings.exclude}
        years = max(kept, default=int(fit.years[-1])) - int(fit.years[0]) + 1
        if (settings.lookback or 0) > years:
            cure = f"Give a number from 2 to {years}."
            raise self.error("lookback", f"{settings.lookback} is out of range.", cure)
        return settings


class SimulatedProjection(ProjectionOptions):
    """
    Args:
        drift_uncertainty: Whether to allow for the error in the estimated drifts.
    """

    drift_uncertainty: bool = False

    def settings(self, fit: Fit) -> ProjectionSettings:
        return replace(super().settings(fit), drift_uncertainty=self.drift_uncertainty)


class Paths(Options):
    """
    Args:
        paths: How many futures to simulate.
    """

    paths: Annotated[int, Whole(_FEWEST_PATHS, limits.PATHS.most)] = PATHS
    seed: Seed = 1


def population_fit(block: Block, options: Group) -> Fit:
    """A fit itself, or one group of a coherent model."""
    if block.kind == KIND:
        return fit_from_block(block)
    model, wanted, by = coherent.coherent_from_block(block), options.group, block.text("by")
    for name in model.groups:
        if class_key(by, name) == class_key(by, wanted or ""):
            return model.fit_of(name)
    raise options.error(
        "group",
        f"{show(wanted)} is not a group." if wanted else "a coherent block needs one.",
        f"Choose from {listing(model.groups)}, as in "
        + setting(group=next(iter(model.groups)))
        + ".",
    )


def not_for_a_forecast(key: str) -> XlmortError:
    if key == "exclude":
        cure = "Give it to " + function("forecast") + " itself."
        return option_error(key, "it means nothing once a forecast is made.", cure)
    return option_error(
        key,
        "it is for the classical models, and means nothing for a forecast from "
        + function("forecast")
        + ", which sets its own trend, cohorts and uncertainty.",
        "Remove it.",
    )
