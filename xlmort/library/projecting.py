"""A model's fitted and projected rates, and their bands."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal, NoReturn

import numpy as np

from xlmort.blocks import apci, ensemble, neural
from xlmort.blocks.block import Block
from xlmort.declaring import (
    FORMULAS_ONLY,
    PYTHON_ONLY,
    BlockOf,
    Category,
    Options,
    Probabilities,
    Whole,
    formula,
    python_only,
)
from xlmort.declaring.lists import percent
from xlmort.errors import XlmortError, blaming_option
from xlmort.library.options.fitting import Group
from xlmort.library.options.projection import (
    Convergence,
    Horizon,
    Paths,
    ProjectionOptions,
    SimulatedProjection,
)
from xlmort.life.convergence import scale_of
from xlmort.models.fit import Fit
from xlmort.projection import fan as fans
from xlmort.projection import project as projecting
from xlmort.projection.forecaster.forecast import Forecast
from xlmort.projection.project import DEFAULT_SETTINGS, Projection, ProjectionSettings
from xlmort.tables.published import IMPROVEMENT
from xlmort.tables.rates import Rates
from xlmort.tables.report import Report
from xlmort.tables.rows import in_measure
from xlmort.wording import function

_KINDS = ("forecast", "fit", "coherent", "ensemble", "neural", "apci")
_Model = Annotated[
    Block,
    BlockOf(*_KINDS),
    "The whole result of `forecast()`, `fit()`, `ensemble()`, `coherent()` or `neural()`.",
]
_History = Annotated[bool, "Whether to put the fitted years before the projected."]


class _ModelOrFit(BlockOf):
    """A `Fit` is projected as it is, since one of the user's own models has no block."""

    def take(self, name: str, value: object) -> Block | Fit:
        return value if isinstance(value, Fit) else super().take(name, value)  # type: ignore[return-value]


@dataclass(frozen=True)
class _Surface:
    """`underlying` is `fitted` without each year's own effect, for a kind that tells them apart."""

    fitted: Callable[[], Rates]
    projected: Callable[[int], Rates]
    underlying: Callable[[], Rates] | None = None


def _surface(block: Block | Fit, options: Convergence, group: Group) -> _Surface:
    """Only those options are read that apply to the block's kind, so the rest are refused."""
    if isinstance(block, Fit):
        return _surface_of(block, options.settings(block))
    if block.kind == ensemble.KIND:
        combined = ensemble.ensemble_from_block(block)
        return _Surface(combined.fitted, combined.project)
    if block.kind == apci.KIND:
        return _Surface(apci.apci_from_block(block).fitted, _refuse_to_project_apci)
    if block.kind == neural.KIND:
        network = neural.read_surface(block)
        first, last = network.years
        return _Surface(
            lambda: network.rates(np.arange(first, last + 1)),
            lambda horizon: network.rates(last + np.arange(1, horizon + 1)),
        )
    return _surface_of(*options.model(block, group))


def _surface_of(model: Fit | Forecast, settings: ProjectionSettings) -> _Surface:
    if isinstance(model, Forecast):
        return _Surface(model.fitted, model.projected, model.underlying)
    return _Surface(
        partial(projecting.fitted_rates, model, settings),
        lambda horizon: projecting.project(model, horizon, settings),
    )


def _refuse_to_project_apci(_: int) -> NoReturn:
    cure = "Give the block to " + function("scale") + ", and that scale with its "
    cure += function("fitted_rates") + " rates to " + function("improve") + "."
    what = "APCI is projected by converging to a long-term rate of your choosing."
    raise XlmortError(what, cure, where="fit")


@formula(Category.FITTING, '=MORT_FITTED(Fit, "measure=m")')
def fitted_rates(fit: _Model, *, group: Group, convergence: Convergence) -> Rates:
    """A model's rates for the ages and years that it was fitted to.

    >>> nation = xlmort.simulated("experience")
    >>> fit = xlmort.fit(nation, ages=(60, 89), where={"sex": "M"})
    >>> xlmort.fitted_rates(fit).years.tolist() == fit.years.tolist()
    True
    """
    return _surface(fit, convergence, group).fitted()


@formula(Category.FITTING, "=MORT_PROJECT(Fit, 50)")
def project(
    fit: Annotated[_Model | Fit, _ModelOrFit(*_KINDS)],
    horizon: Horizon,
    settings: Annotated[ProjectionSettings, PYTHON_ONLY] = DEFAULT_SETTINGS,
    *,
    projection: ProjectionOptions,
    history: _History = False,
    show: Annotated[Literal["rates", "improvement"], FORMULAS_ONLY] = "rates",
    group: Group,
) -> Rates | Report:
    """Projects a model's rates for the years after its data.

    Args:
        settings: For a classical fit, in place of the keywords. Default: the keywords.
        show: rates, or improvement for the yearly fall in q, which `improve()` takes. A forecast's
            leaves out each year's own effect.

    >>> fit = xlmort.fit(xlmort.simulated("experience"), ages=(60, 89), where={"sex": "F"})
    >>> xlmort.project(fit, 50, jumpoff="observed").to_frame().shape
    (30, 50)
    """
    if settings == DEFAULT_SETTINGS:
        surface = _surface(fit, projection, group)
    elif isinstance(fit, Fit) and not projection.gives_any():
        surface = _surface_of(fit, settings)
    else:
        raise XlmortError(
            "it serves only a Fit with no keywords.", "Use keywords alone.", where="settings"
        )
    if show == "improvement":
        return _improvements(surface, horizon, history)
    ahead = surface.projected(horizon)
    return _joined(surface.fitted(), ahead) if history else ahead


@python_only(Category.FITTING)
def improvements(
    fit: _Model,
    horizon: Horizon,
    *,
    projection: ProjectionOptions,
    history: _History = False,
    group: Group,
) -> Report:
    """A projection's yearly improvements by age and year, as a scale for `improve()`.

    >>> fit = xlmort.fit(xlmort.simulated("experience"), ages=(60, 89), where={"sex": "F"})
    >>> bool((xlmort.improvements(fit, 10) > 0).all(axis=None))
    True
    """
    return _improvements(_surface(fit, projection, group), horizon, history)


def _improvements(surface: _Surface, horizon: int, history: bool) -> Report:
    ahead = surface.projected(horizon)
    scale = scale_of(_joined((surface.underlying or surface.fitted)(), ahead))
    assert scale.years is not None
    shown = slice(0 if history else -ahead.q.shape[1], None)
    return Report.grid(IMPROVEMENT, scale.ages, scale.years[shown], scale.improvement[:, shown])


def _joined(past: Rates, ahead: Rates) -> Rates:
    assert past.years is not None
    assert ahead.years is not None
    return Rates(ahead.ages, np.hstack([past.q, ahead.q]), np.append(past.years, ahead.years))


class PeriodIndex(Options):
    """
    Args:
        index: kappa only: which period index, in a model with several.
    """

    index: int = 1


@formula(Category.FITTING, '=MORT_FAN(Fit, "q", 30, 65, "levels=80 95")')
def fan(
    fit: Annotated[Block, BlockOf("forecast", "fit", "coherent", "ensemble")],
    quantity: Literal["kappa", "gamma", "q", "m", "ex", "kappa1", "kappa2", "kappa3"],
    horizon: Horizon,
    age: int | None = None,
    *,
    levels: Annotated[Sequence[float], Probabilities()] = fans.LEVELS,
    kappa: PeriodIndex,
    history: bool = False,
    simulation: Paths,
    projection: SimulatedProjection,
    group: Group,
) -> Report:
    """The median and prediction bands of a rate, a life expectancy or an index, year by year.

    Args:
        fit: The whole result of `forecast()`, `fit()`, `coherent()` or `ensemble()`.
        quantity: q, m or ex (period life expectancy); or for a classical fit kappa, kappa2 or
            kappa3 (period indices) or gamma (cohort).
        age: For q, m and ex: one of the fitted ages.
        levels: The share of paths within each band.
        history: Whether to put the fitted values first, with no width.

    >>> nation = xlmort.simulated("experience")
    >>> fit = xlmort.fit(nation, ages=(60, 89), where={"sex": "M"})
    >>> list(xlmort.fan(fit, "q", 20, 65, levels=[80]).columns)
    ['year', 'median', 'lower 80', 'upper 80']
    """
    if fit.kind == ensemble.KIND:
        if quantity not in ("q", "m"):
            what = "an ensemble has no index or paths of its own."
            raise XlmortError(what, "Choose q or m.", where="quantity")
        combined, uncertain = ensemble.ensemble_from_block(fit), projection.drift_uncertainty
        found = fans.ensemble_fan(
            combined, _required(age), horizon, levels, drift_uncertainty=uncertain, history=history
        )
    else:
        model, settings = projection.model(fit, group)
        if quantity in ("q", "m"):
            shown = fans.death_probability(model, _required(age), horizon, settings)
        elif quantity == "ex":
            shown = fans.period_expectancy(model, _required(age), horizon, settings)
        elif isinstance(model, Forecast):
            what = f"{quantity} means nothing for a forecast."
            raise XlmortError(what, "Choose q, m or ex.", where="quantity")
        elif age is not None:
            raise XlmortError(
                f"{quantity} does not vary by age.", "Leave the age out.", where="age"
            )
        else:
            shown = _index(projecting.extrapolate(model, horizon, settings), quantity, kappa)
        found = fans.fan(shown, levels, simulation.paths, simulation.seed, history=history)
    columns = {"median": found.median}
    for level, lower, upper in zip(levels, found.lower, found.upper, strict=True):
        columns |= {f"lower {percent(level)}": lower, f"upper {percent(level)}": upper}
    if quantity == "m":
        columns = {label: in_measure(q, "m") for label, q in columns.items()}
    return Report.of({"cohort" if quantity == "gamma" else "year": found.times, **columns})


def _required(age: int | None) -> int:
    if age is None:
        raise XlmortError("it is missing.", "Give one of the fitted ages.", where="age")
    return age


def _index(future: Projection, name: str, options: PeriodIndex) -> fans.Quantity:
    if name == "gamma":
        return fans.cohort_effect(future)
    if name != "kappa":
        return fans.period_index(future, int(name[-1]))
    with blaming_option("index"):
        return fans.period_index(future, Whole(1, len(future.period)).read(options.index))
