"""Improvement scales that converge to a long-term rate."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from xlmort import limits
from xlmort.blocks import apci, forecast
from xlmort.blocks.block import Block
from xlmort.blocks.fit import KIND, fit_from_block
from xlmort.declaring import BlockOf, Category, Number, Options, TableOf, Whole, formula
from xlmort.errors import option_error
from xlmort.library.options import projection
from xlmort.library.options.reading import ColumnChoice
from xlmort.life import convergence as converging
from xlmort.life.convergence import RPEC_YEARS, Convergence, ImprovementHistory
from xlmort.life.improvement import Scale
from xlmort.pricing.terms import to_rate
from xlmort.projection.project import extrapolate
from xlmort.tables.experience import Span
from xlmort.tables.published import IMPROVEMENT
from xlmort.tables.reading.axes import read_ages
from xlmort.tables.reading.selection import read_table
from xlmort.tables.report import Report
from xlmort.tables.source import Source
from xlmort.wording import function, phrase

_Years = Annotated[int, Whole(1, 100)]
_LONG_TERM_RATE = Number(-0.1, 0.1)


class LongTermOptions(Options):
    """
    Args:
        taper: The ages over which one long-term rate falls to 0.
        from_year: rpec only: the last year of history to keep. Default: the last.
    """

    taper: Span = Convergence.taper
    from_year: int | None = None

    def convergence(self, rate: Source) -> Convergence:
        if rate.is_scalar:
            rate.convert(0, 0, to_rate)
            return Convergence(_LONG_TERM_RATE.read_cells(rate), taper=self.taper)
        table = read_table(rate, ("age", IMPROVEMENT))
        ages, rates = read_ages(table), table.numbers(IMPROVEMENT)
        too_large = "is not a long-term rate. Write 1.5% as 1.5% or 0.015."
        table.require(np.abs(rates) <= _LONG_TERM_RATE.high, IMPROVEMENT, too_large)
        table.require(np.bincount(ages)[ages] == 1, "age", "is given twice. Keep one.")
        return Convergence(tuple(sorted(zip(ages.tolist(), rates.tolist(), strict=True))))


class PresentTrend(projection.Convergence):
    """
    Args:
        lookback: For a classical fit: the last years, whose trend is today's improvement.
        smoothing: The odd number of ages that it is averaged over.
    """

    lookback: Annotated[int, Whole(2)] = Convergence.lookback
    smoothing: Annotated[int, Whole(1, limits.OLDEST_AGE)] = Convergence.smoothing

    def history(self, block: Block, convergence: Convergence, method: str) -> ImprovementHistory:
        if block.kind == apci.KIND:
            model = apci.apci_from_block(block)
            return converging.history_of_parts(model.ages, model.years, model.period, model.cohort)
        if block.kind == forecast.KIND:
            self.refuse_unused(projection.not_for_a_forecast)
            made = forecast.forecast_from_block(block)
            parts = made.posterior.period, made.posterior.cohort
            return converging.history_of_parts(made.ages, made.years, *parts)
        if method == "rpec":
            raise option_error(
                "method",
                "rpec starts from the last year's improvements, which a classical fit does not "
                "smooth.",
                "Fit APCI, or use " + function("forecast") + ".",
            )
        fit = fit_from_block(block)
        if self.lookback > max(len(fit.years), 0 if self.gives("lookback") else self.lookback):
            cure = f"Give a number from 2 to {len(fit.years)}."
            raise self.error("lookback", f"{self.lookback} is out of range.", cure)
        if self.smoothing % 2 == 0:
            raise self.error("smoothing", "an even window has no centre.", "Give an odd number.")
        convergence = replace(convergence, lookback=self.lookback, smoothing=self.smoothing)
        filled = extrapolate(fit, 1, self.settings(fit)).central
        return converging.history_of_fit(fit, filled, convergence)


@formula(Category.RATES, "=MORT_SCALE(Fit, 0.015)")
def scale(
    fit: Annotated[Block | Source, BlockOf(forecast.KIND, KIND, apci.KIND, or_table="RatesData")],
    long_term_rate: Annotated[Source, TableOf("Rate | ByAge")],
    *,
    method: Literal["parts", "rpec"] | None = None,
    convergence: _Years | None = None,
    cohort_convergence: _Years = Convergence.cohort_years,
    long_term: LongTermOptions,
    present: PresentTrend,
    reading: ColumnChoice,
) -> Report:
    """An improvement scale that converges from present improvements to a long-term rate.

    Args:
        fit: The whole result of `forecast()` or `fit()`; or past improvements by age and year.
        long_term_rate: The yearly improvement in the long run, such as 1.5%; or columns age and
            improvement, joined by straight lines.
        method: parts converges the period and cohort parts apart. rpec is the mean of a path by age
            and one by cohort, as in scale MP. Default: parts for a model, and otherwise rpec.
        convergence: Years until the long-term rate is reached. Default: 20, or for rpec 10.
        cohort_convergence: Years until cohort improvements are gone.

    >>> nation = xlmort.simulated("experience")
    >>> fit = xlmort.fit(nation, ages=(60, 89), where={"sex": "M"})
    >>> round(float(xlmort.scale(fit, 0.015).loc[70].iloc[-1]), 3)
    0.015
    """
    method = method or ("parts" if isinstance(fit, Block) else "rpec")
    years = convergence or (RPEC_YEARS if method == "rpec" else Convergence.years)
    ahead = replace(
        long_term.convergence(long_term_rate), years=years, cohort_years=cohort_convergence
    )
    if isinstance(fit, Block):
        history = present.history(fit, ahead, method)
        past = Scale(history.ages, history.past, history.years)
    elif method == "parts":
        raise option_error("method", "only a block has period and cohort parts.", "Choose rpec.")
    elif fit.is_scalar:
        whole = phrase("a whole block, as in B2#,", "a fitted model,")
        raise fit.error("it is one cell.", "Give " + whole + " or improvements by year.")
    else:
        past = reading.scale(fit)
    if method == "parts":
        found = converging.converging_scale(history, ahead)
    else:
        found = converging.rpec_scale(past, ahead, long_term.from_year)
    assert found.years is not None
    return Report.grid(IMPROVEMENT, found.ages, found.years, found.improvement)
