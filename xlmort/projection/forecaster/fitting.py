"""Fits the forecaster to experience, and notes whatever its reader must know."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlmort.arrays import BoolArray, FloatArray
from xlmort.errors import XlmortError, listing, setting_years, spans
from xlmort.life.plausibility import YEARS_CHECKED, projection_cautions
from xlmort.models.cells import weights_by_year
from xlmort.projection.forecaster import faults
from xlmort.projection.forecaster.dynamics import dynamics_for
from xlmort.projection.forecaster.faults import StrayCell
from xlmort.projection.forecaster.forecast import Forecast, ForecastSettings
from xlmort.projection.forecaster.old_ages import closable
from xlmort.projection.forecaster.posterior import find_posterior
from xlmort.projection.shocks import Shocks, find_shocks
from xlmort.tables.experience import Experience
from xlmort.threads import one_blas_thread
from xlmort.wording import setting

PANDEMIC_YEARS, PANDEMIC_WEIGHT = (2020, 2021), 0.1
"""The most weight that they get unasked. Even where deaths look ordinary, those years were not."""

_FEWEST_AGES, _FEWEST_YEARS, _FEW_YEARS, _FEW_DEATHS = 3, 3, 10, 1000
_LARGE_MISFIT = 3.0
_MOST_WILD_CELLS = 10


@dataclass(frozen=True, eq=False)
class _Fitted:
    """`unweighted` marks the years to which the user gave no weight."""

    forecast: Forecast
    shocks: Shocks
    unweighted: BoolArray

    @property
    def judged(self) -> BoolArray:
        """The cells that count."""
        return (self.forecast.experience.exposure > 0) & (self.forecast.weights > 0)

    def expected(self, exposure: FloatArray) -> FloatArray:
        return exposure * np.exp(self.forecast.posterior.log_m)


def fit_forecast(experience: Experience, settings: ForecastSettings | None = None) -> Forecast:
    """A cell that cannot be chance is left out, as if it had no exposure."""
    settings = settings or ForecastSettings()
    with one_blas_thread():
        fitted, wild = _without_wild_cells(experience, settings)
        doubts = [*_on_wild_cells(wild, experience), *_doubts(fitted)]
        notes = [*doubts, *_notes(fitted, experience), *experience.notes]
    return replace(fitted.forecast, notes=tuple(notes))


def _without_wild_cells(
    experience: Experience, settings: ForecastSettings
) -> tuple[_Fitted, list[StrayCell]]:
    """Where there are many, the fault is not in single cells, and they all stay."""
    deaths, exposure = experience.deaths, experience.exposure
    fitted = whole = _fit(experience, settings)
    wild: list[StrayCell] = []
    if settings.keeps_wild_cells:
        return whole, wild
    while cell := faults.likeliest_stray(deaths, fitted.expected(exposure), fitted.judged):
        rest = fitted.forecast.experience.exposure.copy()
        rest[cell] = 0
        if not _has_enough(deaths, rest * (fitted.forecast.weights > 0)):
            break
        without = _fit(replace(experience, exposure=rest), settings)
        if not (found := faults.wild(*cell, deaths, without.expected(exposure), fitted.judged)):
            break
        fitted, wild = without, [*wild, found]
        if len(wild) > _MOST_WILD_CELLS:
            return whole, wild
    return fitted, wild


def _fit(experience: Experience, settings: ForecastSettings) -> _Fitted:
    given = dict(settings.weights) | dict.fromkeys(settings.exclude, 0.0)
    weights = weights_by_year(experience.years, given)
    deaths, exposure = experience.deaths, experience.exposure
    _require_data(deaths, exposure * (weights > 0))
    unweighted = ~np.isin(experience.years, list(given))
    shocks = find_shocks(deaths, exposure * (weights > 0))
    weights = np.where(unweighted, shocks.weights(len(weights)), weights)
    pandemic = unweighted & _in_pandemic(experience)
    weights[pandemic] = np.minimum(weights[pandemic], PANDEMIC_WEIGHT)
    dynamics = dynamics_for(int(experience.ages[0]), int(experience.ages[-1]), settings.priors)
    posterior = find_posterior(dynamics, deaths, exposure, weights, shocks.volatility)
    rate = settings.long_term_rate
    forecast = Forecast(
        experience,
        settings.priors,
        settings.priors.long_term_rate if rate is None else rate,
        weights,
        tuple(int(experience.years[each]) for each in shocks.excess if unweighted[each]),
        shocks.volatility,
        posterior.terms,
        known_posterior=posterior,
    )
    return _Fitted(forecast, shocks, unweighted)


def _in_pandemic(experience: Experience) -> BoolArray:
    return np.asarray(np.isin(experience.years, PANDEMIC_YEARS) & experience.exposure.any(axis=0))


def _has_enough(deaths: FloatArray, exposure: FloatArray) -> bool:
    used = exposure > 0
    spread = used.any(axis=1).sum() >= _FEWEST_AGES and used.any(axis=0).sum() >= _FEWEST_YEARS
    return bool(spread and deaths[used].any())


def _require_data(deaths: FloatArray, exposure: FloatArray) -> None:
    if not _has_enough(exposure, exposure):
        raise XlmortError(
            f"A forecast needs exposure at {_FEWEST_AGES} ages or more, in {_FEWEST_YEARS} years "
            "or more.",
            "Widen the spans, or exclude fewer years.",
        )
    if not _has_enough(deaths, exposure):
        raise XlmortError("There are no deaths in these cells.", "Widen the spans.")


def _on_wild_cells(wild: Sequence[StrayCell], experience: Experience) -> list[str]:
    places = [f"age {experience.ages[x.row]} in {experience.years[x.column]}" for x in wild]
    if len(wild) > _MOST_WILD_CELLS:
        return [
            f"CHECK THE DATA: the deaths cannot be chance at {listing(places)}, and perhaps in "
            "more cells. That is too many to leave out, so they all count. Correct them."
        ]
    return [
        f"CHECK THE DATA: there are {cell.deaths:,.0f} deaths at {place}, where "
        f"{cell.expected:,.0f} were expected. That cannot be chance, so the cell has no weight. "
        "Correct it, or to count it add " + setting(wild_cells="keep") + "."
        for cell, place in zip(wild, places, strict=True)
    ]


def _doubts(fitted: _Fitted) -> list[str]:
    forecast = fitted.forecast
    posterior = forecast.posterior
    last = posterior.period[:, -1] + posterior.cohort[:, -1]
    notes = projection_cautions(forecast.ages, forecast.log_m_ahead(YEARS_CHECKED), last, 1)
    notes += _on_short_years(fitted) or _on_lasting_rise(fitted)
    if posterior.misfit > _LARGE_MISFIT:
        notes.append(
            f"CHECK THE DATA: it strays from the model {np.sqrt(posterior.misfit):.1f} times as "
            "far as national data does, so the trend may follow noise and the bands be too narrow. "
            "Deaths must count lives, not amounts or policies."
        )
    return notes


def _on_short_years(fitted: _Fitted) -> list[str]:
    """Late registration makes the newest years short, and the whole forecast starts from them."""
    forecast = fitted.forecast
    exposure = forecast.experience.exposure * (forecast.weights > 0)
    deaths = forecast.experience.deaths * (exposure > 0)
    last = int(np.flatnonzero(exposure.any(axis=0))[-1])
    actual = deaths[:, last].sum()
    expected = float(exposure[:, last] @ np.exp(forecast.posterior.foreseen[:, last]))
    short = faults.short_of_deaths(deaths, exposure)
    if len(short) > 1:
        what = f"mortality in {spans(forecast.years[short])} is far below that of the years before"
    elif short or faults.is_short(actual, expected):
        short = [last]
        what = (
            f"{forecast.years[last]} has {1 - actual / expected:.0%} fewer deaths than a forecast "
            "made without it"
        )
    if not fitted.unweighted[short].any():
        return []
    is_believed = (forecast.weights[short] > PANDEMIC_WEIGHT).any()
    fate = "is taken for improvement" if is_believed else "is only discounted"
    return [
        f"CHECK THE DATA: {what}, and {fate}. If its deaths are not all reported, add "
        + setting_years("exclude", forecast.years[short])
        + "."
    ]


def _on_lasting_rise(fitted: _Fitted) -> list[str]:
    forecast, experience = fitted.forecast, fitted.forecast.experience
    judged = fitted.unweighted & ~_in_pandemic(experience)
    risen, excess = faults.lasting_rise(experience.deaths, experience.exposure * judged)
    if not risen:
        return []
    return [
        f"CHECK THE DATA: mortality in {spans(forecast.years[risen])} is {excess:.0%} above its "
        "earlier trend. That is too long for a shock, so the forecast takes the rise to last. If "
        "it will pass, as after a war, add " + setting_years("exclude", forecast.years[risen]) + "."
    ]


def _notes(fitted: _Fitted, experience: Experience) -> list[str]:
    forecast, shocks, posterior = fitted.forecast, fitted.shocks, fitted.forecast.posterior
    notes = []
    if forecast.shock_years:
        latest = _latest_run(forecast.shock_years, shocks, int(forecast.years[0]))
        notes.append(
            f"Shock years, which are discounted: {spans(forecast.shock_years)}. Mortality "
            f"was {shocks.describe([year - forecast.years[0] for year in latest])} in "
            f"{spans(latest)}. To count that in full, add "
            + setting_years("weights", latest, 1)
            + "."
        )
    in_pandemic = experience.years[fitted.unweighted & _in_pandemic(experience)]
    pandemic_years = set(in_pandemic.tolist()) - set(forecast.shock_years)
    if pandemic_years:
        named = spans(pandemic_years)
        notes.append(
            f"As part of the pandemic, {named} has a weight of {PANDEMIC_WEIGHT:g}. To count "
            "it in full, add " + setting_years("weights", pandemic_years, 1) + "."
        )
    used = (experience.exposure > 0) & (forecast.weights > 0)
    years, deaths = int(used.any(axis=0).sum()), float(experience.deaths[used].sum())
    if years < _FEW_YEARS or deaths < _FEW_DEATHS:
        notes.append(
            f"With {deaths:,.0f} deaths in {years} years, the trend is mostly that of the "
            "countries that set the priors."
        )
    if (unexposed := experience.exposure == 0).any():
        lost = float(experience.deaths[unexposed].sum())
        held = f" They hold {lost:g} deaths, which are not used." if lost else ""
        notes.append(
            f"{unexposed.sum()} cell(s) have no exposure, so their rates come from the cells "
            f"around them.{held}"
        )
    underlying = posterior.period + posterior.cohort
    if (closable(forecast.ages, underlying) != underlying).any():
        notes.append(
            "In some years the oldest rates would pass m = 1 or fall with age, so they are held "
            "just below 1 and rising, as an old-age law needs."
        )
    return notes


def _latest_run(years: Sequence[int], shocks: Shocks, first_year: int) -> list[int]:
    """Of one sign, so that a year that is short of deaths is never averaged with a pandemic."""
    rises = [shocks.excess[year - first_year] > 0 for year in years]
    run = [years[-1]]
    for year, is_rise in zip(years[-2::-1], rises[-2::-1], strict=True):
        if year != run[-1] - 1 or is_rise != rises[-1]:
            break
        run.append(year)
    return run
