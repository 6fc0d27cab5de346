"""The `forecast` block. Its `terms` give the central projection, and its data all the rest."""

from collections.abc import Mapping

import numpy as np

from xlmort.blocks.block import Block
from xlmort.errors import spans
from xlmort.projection.forecaster.dynamics import Terms
from xlmort.projection.forecaster.forecast import FORECAST, Forecast
from xlmort.projection.forecaster.priors import Priors
from xlmort.tables.cache import Cache, digest
from xlmort.tables.experience import Experience
from xlmort.tables.report import Report
from xlmort.tables.rows import columns_to_cells, grid_to_cells
from xlmort.tables.values import Cell

KIND = "forecast"
IMPROVEMENT_YEARS = 40
"""How far past the data the table of improvements runs."""

_SOURCE = ("filter", "exposure", "fingerprint")
_READ: Cache[Forecast] = Cache(most_cells=300_000)
"""So that the formulas that take one block share the work of finding its fitted years."""


def forecast_to_block(forecast: Forecast, source: Mapping[str, Cell] | None = None) -> Block:
    ages, years, experience = forecast.ages, forecast.years, forecast.experience
    fields: dict[str, Cell] = {
        "model": FORECAST,
        "ages": spans(ages),
        "years": spans(years),
        "long_term_rate": forecast.long_term_rate,
        "long_term_sd": forecast.priors.long_term_sd,
        "shock_years": spans(forecast.shock_years) or "none",
        "exclude": spans(years[forecast.weights == 0]) or "none",
        "volatility": forecast.volatility,
        **(forecast.source if source is None else source),
    }
    priors, shocks = vars(forecast.priors), np.isin(years, forecast.shock_years)
    tables = {
        "terms": columns_to_cells({"age": ages, **vars(forecast.terms)}),
        "weights": columns_to_cells({"year": years, "weight": forecast.weights, "shock": shocks}),
        "priors": columns_to_cells({"prior": priors, "value": priors.values()}),
        "deaths": grid_to_cells("deaths", ages, years, experience.deaths),
        "central_exposure": grid_to_cells("exposure", ages, years, experience.exposure),
    }
    return Block(KIND, fields, tables, forecast.notes)


def forecast_from_block(block: Block) -> Forecast:
    key = digest((block.fields, block.tables, block.notes))
    if (forecast := _READ.get(key)) is None:
        forecast = _parse(block)
        _READ.put(key, forecast, 8 * forecast.experience.deaths.size)
    return forecast


def improvement_table(forecast: Forecast) -> Report:
    """The yearly fall in log m, and its two parts, for each age and year."""
    period, cohort = forecast.improvement(IMPROVEMENT_YEARS)
    row, column = np.indices(period.shape).reshape(2, -1)
    return Report.of(
        {
            "age": forecast.ages[row],
            "year": forecast.years[1] + column,
            "improvement": (period + cohort).ravel(),
            "period": period.ravel(),
            "cohort": cohort.ravel(),
        }
    )


def _parse(block: Block) -> Forecast:
    ages, *terms = block.numbers("terms").T
    years = block.column("weights", "year").astype(np.int64)
    deaths, exposure = (block.numbers(name)[:, 1:] for name in ("deaths", "central_exposure"))
    shocks = [label.upper() in ("TRUE", "1") for label in block.labels("weights", "shock")]
    return Forecast(
        Experience(ages.astype(np.int64), years, deaths, exposure),
        Priors.from_numbers(block.column("priors", "value").tolist()),
        block.number("long_term_rate"),
        block.column("weights", "weight"),
        tuple(years[shocks].tolist()),
        block.number("volatility"),
        Terms(*terms),
        tuple(block.notes),
        {name: block.fields[name] for name in _SOURCE if name in block.fields},
    )
