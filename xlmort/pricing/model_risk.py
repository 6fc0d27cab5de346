"""Model risk in money: one annuity under each model, beside how well each has forecast."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from xlmort.errors import XlmortError
from xlmort.projection import ensemble
from xlmort.projection.backtest import Backtest, backtest
from xlmort.projection.cautions import with_cautions
from xlmort.projection.distribution import Valuation
from xlmort.projection.forecaster.forecast import ForecastSettings
from xlmort.projection.lifetime import Life, life_rates
from xlmort.projection.past_forecasts import Forecaster, Method, PastForecasts, Prediction
from xlmort.projection.project import project
from xlmort.tables.rates import Rates


@dataclass(frozen=True)
class ModelValue:
    """`value` is None if the model gives none, and the first of `notes` then says why."""

    name: str
    value: float | None
    notes: Sequence[str]
    backtest: Backtest


def model_values(
    past: PastForecasts,
    models: Mapping[str, Forecaster],
    members: Sequence[Method],
    life: Life,
    valuation: Valuation,
    origins: Sequence[int],
    horizon: int,
) -> list[ModelValue]:
    """A value under each of `models`, and last under the ensemble of `members`."""
    past.check_work(
        dict.fromkeys(models.values(), len(origins) + 1)
        | dict.fromkeys(members, len(origins) + ensemble.ORIGINS + 1)
    )
    learnt = ensemble.stack(past, members, past.last_year)
    combined = learnt.ensemble(past)
    needed = life_rates(combined.members[0].fit, life)
    years_ahead, shared_notes = needed.horizon(combined.members[0].fit), past.experience.notes

    def value(rates: Rates) -> float:
        return float(valuation(needed.survival(needed.projected_q(rates)))[0])

    def tested(predict: Callable[[int], Prediction]) -> Backtest:
        return backtest(past, predict, origins, horizon)

    centre = value(combined.project(years_ahead))
    if centre <= 0:
        raise XlmortError(
            "the annuity is worth nothing at this age.",
            "Check its term and deferment.",
            where="age",
        )
    values = []
    for name, model in models.items():
        try:
            rates, notes = _projected(past, model, years_ahead)
            worth, notes = value(rates), [note for note in notes if note not in shared_notes]
        except XlmortError as problem:
            worth, notes = None, [problem.message]
        values.append(ModelValue(name, worth, notes, tested(partial(past.predict, model))))
    test = tested(partial(ensemble.predict_from, past, members))
    return [*values, ModelValue(ensemble.ENSEMBLE, centre, [*shared_notes, *learnt.notes], test)]


def _projected(past: PastForecasts, model: Forecaster, horizon: int) -> tuple[Rates, list[str]]:
    if isinstance(model, ForecastSettings):
        forecast = past.forecast(model, past.last_year)
        return forecast.projected(horizon), list(forecast.notes)
    fit = with_cautions(past.fit(model.fitting, past.last_year), past.experience)
    return project(fit, horizon), list(fit.notes)
