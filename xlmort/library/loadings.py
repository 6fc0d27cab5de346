"""Loadings on rates, for smoking and for wellness."""

from typing import Annotated, Literal

import numpy as np

from xlmort.declaring import Category, Number, TableOf, formula
from xlmort.library.options.reading import RateReading, RatesTable, WholeAge
from xlmort.life import loadings
from xlmort.life.loading_reading import (
    bare_reductions,
    programmes_table,
    read_factors,
    read_programmes,
)
from xlmort.life.loadings import LARGEST_FACTOR
from xlmort.tables.rates import Rates
from xlmort.tables.reading.selection import Filters
from xlmort.tables.report import Report
from xlmort.tables.source import Source

_Factor = Annotated[float, Number(0, LARGEST_FACTOR)]
_ByAge = Annotated[Source, TableOf("ByAge")]


@formula(Category.RATES, "=MORT_LOAD(Rates, MORT_RAMP(26, 1.3, 0.05, 4.85), 0.925)")
def load(
    rates: RatesTable,
    loading: _ByAge,
    wellness: _ByAge | None = None,
    *,
    multiply: Literal["q", "force"] = "q",
    reading: RateReading,
) -> Rates:
    """Loads rates: q x loading x wellness, capped at 1. A q of 1 stays 1.

    Args:
        loading: A multiplier, or a table with columns age and factor, such as `ramp()` gives.
        wellness: A second multiplier or table, as from `wellness()`. Default: 1.
        multiply: q, or the force of mortality, which gives 1 - (1 - q) ^ factor. Use force for a
            ratio measured on deaths and exposure, as by `calibrate()` or `glm()`.

    >>> rates = [["age", "q"], [60, 0.1], [61, 0.2], [62, 1.0]]
    >>> xlmort.load(rates, 2).q.ravel().tolist()
    [0.2, 0.4, 1.0]
    """
    base = reading.rates(rates)
    factors = read_factors(loading), read_factors(wellness) if wellness else 1.0
    return loadings.load(base, *factors, on_force=multiply == "force")


@formula(Category.RATES, "=MORT_RAMP(26, 1.3, 0.05, 4.85)")
def ramp(
    from_age: WholeAge,
    from_factor: _Factor,
    step: Annotated[float, Number(-LARGEST_FACTOR, LARGEST_FACTOR)],
    cap: _Factor,
) -> Report:
    """A loading that starts at an age and moves by a step each year to a cap, for `load()`.

    Args:
        from_age: The first age loaded. Below it the factor is 1.
        from_factor: The factor at that age, such as 1.3.
        step: What is added for each further year of age, such as 0.05.
        cap: The factor at which the ramp stops, such as a fitted smoker ratio.

    >>> xlmort.ramp(30, 1.5, 0.25, 2)["factor"][29:34].tolist()
    [1.0, 1.5, 1.75, 2.0, 2.0]
    """
    by_age = loadings.ramp(from_age, from_factor, step, cap)
    return Report.of({"age": by_age.ages, "factor": by_age.factors})


@formula(Category.RATES, '=MORT_WELLNESS("5-10%")')
def wellness(
    programmes: Annotated[Source, TableOf("Data | Rate")],
    *,
    point: Literal["mid", "low", "high"] = "mid",
    where: Filters,
) -> float:
    """The factor on mortality from wellness programmes: the product of 1 - uptake x reduction.

    Args:
        programmes: A row for each programme, with its reduction in mortality as columns low and
            high or as text such as "5-10%", and optionally a column uptake.
        point: Which reduction to use: low, mid or high.

    >>> round(xlmort.wellness("5-10%"), 3)
    0.925
    """
    if (table := programmes_table(programmes)) is None:
        low, high = bare_reductions(programmes)
        uptake = np.ones(len(low))
    else:
        low, high, uptake = read_programmes(where.apply(table))
    return loadings.wellness_factor(
        {"mid": (low + high) / 2, "low": low, "high": high}[point], uptake
    )
