"""The uncertainty in a life expectancy, an annuity or a portfolio, and the capital it calls for."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Annotated, Literal

import numpy as np

from xlmort.blocks import coherent
from xlmort.blocks.block import Block
from xlmort.declaring import BlockOf, Category, Options, Probabilities, Probability, formula
from xlmort.declaring.lists import percent
from xlmort.errors import Faults, XlmortError
from xlmort.library.options.closure import ClosureOptions
from xlmort.library.options.contracts import Age, LifeAnnuity, Rate
from xlmort.library.options.fitting import Group
from xlmort.library.options.lives import OneInterest, Perspective
from xlmort.library.options.portfolio import BookOptions, Policies, RatesByClass, ValuationYear
from xlmort.library.options.projection import Paths, Shown, SimulatedModel, SimulatedProjection
from xlmort.library.options.reading import FittedExperience, Year, experience_of
from xlmort.library.options.records import MappingTable
from xlmort.life.survival import Survival
from xlmort.pricing import capital
from xlmort.pricing.book.notes import unused_by
from xlmort.pricing.capital_notes import capital_notes, sample_notes, unconverged_notes
from xlmort.pricing.interest import FlatRate
from xlmort.pricing.paths import value_on_forecasts
from xlmort.projection import distribution as simulating
from xlmort.projection.distribution import Sample, Valuation
from xlmort.projection.lifetime import Life
from xlmort.tables.reading.selection import Filters
from xlmort.tables.report import Report, in_lines, not_available
from xlmort.tables.values import Cell
from xlmort.wording import setting

_Quantiles = Annotated[Sequence[float], Probabilities(), "The quantiles to give."]


class DistributionOptions(Options):
    """
    Args:
        interest: For an annuity: the annual effective rate, such as 4%.
        curtate: For ex: whether to count whole years only.
        refits: Bootstrap refits, which share the paths. Default: one each, up to 1000.
    """

    quantiles: _Quantiles = (0.005, 0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975, 0.995)
    interest: Rate | None = None
    curtate: bool = False
    refits: int | None = None


@formula(Category.FITTING, '=MORT_DISTRIBUTION(Fit, "ex", 65, 2027)', options_before="curve")
def distribution(
    fit: SimulatedModel,
    quantity: Literal["ex", "annuity"],
    age: Age,
    year: Year,
    experience: FittedExperience | None = None,
    curve: OneInterest | None = None,
    *,
    wanted: DistributionOptions,
    basis: Perspective = "cohort",
    show: Shown = "summary",
    simulation: Paths,
    projection: SimulatedProjection,
    annuity: LifeAnnuity,
    closure: ClosureOptions,
    group: Group,
    where: Filters,
) -> Report:
    """The mean, standard deviation and quantiles of a life expectancy or an annuity, by simulation.

    Args:
        quantity: ex (life expectancy), or annuity with a rate such as `interest="4%"`.
        age: Exact age, whole or fractional.
        year: The calendar year at that age, after the last year of the data.
        experience: The data that the fit was made from. Give it to add the error in the fitted
            parameters, by a Poisson bootstrap. A forecast already allows for that.
        curve: For an annuity, in place of interest: a spot curve, or steps.

    >>> nation = xlmort.simulated("experience")
    >>> fit = xlmort.fit(nation, ages=(60, 89), where={"sex": "M"})
    >>> "mean" in xlmort.distribution(fit, "ex", 65, 2027, paths=100).index
    True
    """
    model, settings = projection.model(fit, group)
    if fit.kind == coherent.KIND and experience:
        raise experience.error(
            "a coherent block cannot be bootstrapped.", "Leave the experience out."
        )
    grid = None if experience is None else experience_of(fit, experience, where)
    valuation: Valuation
    if quantity == "ex":
        if curve:
            raise XlmortError(
                "a life expectancy is not discounted.", "Leave it out.", where="curve"
            )
        valuation, term = partial(Survival.expectancy, curtate=wanted.curtate), np.inf
    else:
        if curve is None and wanted.interest is None:
            cure = "Add one, as in " + setting(interest="4%") + "."
            raise wanted.error("interest", "an annuity needs a rate.", cure)
        contract, interest = annuity.for_life_aged(age), curve or FlatRate(wanted.interest or 0.0)
        valuation = capital.annuity_valuation(contract, interest, simulation.paths)
        term = float(contract.reach.max())
    life = Life(age, year, term, cohort=basis == "cohort", closure=closure.chosen())
    refits = None if grid is None else wanted.refits
    shares = () if show == "paths" else wanted.quantiles
    paths, seed = simulation.paths, simulation.seed
    wanted.refuse_unused()
    found = simulating.distribution(
        model, life, valuation, settings, paths=paths, seed=seed, experience=grid, refits=refits
    )
    sample = found.sample
    if show == "paths":
        return _paths({"value": sample})
    statistics: dict[str, Cell] = {
        "central": found.central,
        "mean": float(sample.usable.mean()),
        "sd": float(sample.usable.std(ddof=1)),
        **dict(zip(map(_label, shares), sample.quantiles(shares).tolist(), strict=True)),
        "paths": paths,
        "failed_paths": len(sample.reasons),
        "levelled_paths": sample.levelled,
        "refits": found.refits,
        "failed_refits": found.failed_refits,
        "seed": seed,
    }
    return _summary(statistics, [*sample_notes("paths", sample), *unconverged_notes(model)])


class CapitalOptions(Options):
    """
    Args:
        level: The confidence of the quantiles.
        stress: The permanent fall in every q, for comparison.
    """

    level: Annotated[float, Probability()] = capital.LEVEL
    stress: Annotated[float, Probability()] = capital.STRESS


@formula(Category.PRICING, '=MORT_VAR(Fit, Experience, 65, 0.04, "paths=200")')
def value_at_risk(
    fit: Annotated[Block, BlockOf("forecast", "fit")],
    experience: FittedExperience,
    age: Age,
    interest: OneInterest,
    *,
    summary: CapitalOptions,
    show: Shown = "summary",
    simulation: Paths,
    projection: SimulatedProjection,
    annuity: LifeAnnuity,
    closure: ClosureOptions,
    where: Filters,
) -> Report:
    """One-year longevity value-at-risk of an annuity, beside a flat stress and the run-off view.

    Args:
        fit: The whole result of `forecast()` or `fit()`.
        age: The annuitant's exact age at the start of the year after the data.

    >>> nation = xlmort.simulated("experience")
    >>> fit = xlmort.fit(nation, ages=(60, 89), where={"sex": "M"})
    >>> "best_estimate" in xlmort.value_at_risk(fit, nation, 65, 0.04, paths=200).index
    True
    """
    model, settings = projection.model(fit)
    shown = summary if show == "summary" else CapitalOptions()
    found = capital.longevity_capital(
        model,
        experience_of(fit, experience, where),
        age,
        annuity.for_life_aged(age),
        interest,
        settings,
        closure=closure.chosen(),
        stress=shown.stress,
        paths=simulation.paths,
        seed=simulation.seed,
    )
    if show == "paths":
        return _paths({"one_year": found.one_year, "run_off": found.run_off})
    statistics: dict[str, Cell] = {
        "best_estimate": found.best_estimate,
        **_quantile_rows("one_year", found.one_year, found, shown.level),
        "one_year_mean": float(found.one_year.usable.mean()),
        "stress_capital": found.share(found.stressed),
        "stress_value": found.stressed,
        **_quantile_rows("run_off", found.run_off, found, shown.level),
        "year": found.year,
        "level": shown.level,
        "stress": shown.stress,
        "paths": simulation.paths,
        "failed_refits": len(found.one_year.reasons),
        "levelled_paths": found.one_year.levelled + found.run_off.levelled,
        "seed": simulation.seed,
    }
    return _summary(statistics, capital_notes(found, model, settings, shown.level))


class LongevityOptions(Options):
    quantiles: _Quantiles = (0.005, 0.05, 0.5, 0.95, 0.995)


@formula(
    Category.PRICING,
    '=MORT_LONGEVITY(Portfolio, Rates, 0.04, Fit, , 2027, "product=annuity; paths=200")',
    options_before="mapping",
)
def longevity(
    policies: Policies,
    rates: RatesByClass,
    interest: OneInterest,
    forecast: SimulatedModel,
    female_forecast: SimulatedModel | None = None,
    year: ValuationYear | None = None,
    mapping: MappingTable | None = None,
    *,
    summary: LongevityOptions,
    show: Shown = "summary",
    simulation: Paths,
    projection: SimulatedProjection,
    group: Group,
    terms: BookOptions,
) -> Report:
    """The distribution of a portfolio's reserve under a forecast, split into trend risk and the
    chance of individual deaths.

    Args:
        forecast: The whole result of `forecast()` or `fit()`. Each of its paths moves the rates as
            it moves its own central projection.
        female_forecast: Another, for the tables of sex=F. Default: the same.

    >>> nation = xlmort.simulated("experience")
    >>> fit = xlmort.fit(nation, ages=(60, 89), where={"sex": "M"})
    >>> rates = xlmort.close(xlmort.project(fit, 70))
    >>> members = [["age", "pension"], [65, 1000], [70, 3000]]
    >>> list(xlmort.longevity(members, rates, 0.04, fit, year=2027, paths=100).columns)
    ['total', 'trend', 'chance']
    """
    given = terms.read(policies, rates, interest, year, mapping)
    given.book.refuse_faults()
    models = [projection.model(each, group) for each in (forecast, female_forecast) if each]
    paths, seed = simulation.paths, simulation.seed
    shares = () if show == "paths" else summary.quantiles
    terms.refuse_unused()
    faults = Faults(len(given.book.table))
    found, notes = value_on_forecasts(
        given.book.portfolio,
        given.assumptions,
        given.tables,
        models,
        faults,
        paths=paths,
        seed=seed,
    )
    given.book.place_faults(faults)
    given.book.refuse_faults()
    values = {
        "total": found.expected + found.chance,
        "trend": found.expected,
        "chance": found.central + found.chance,
    }
    if show == "paths":
        return Report.of({"path": range(1, paths + 1), **values}).leaving(unused_by(given.book))
    labels = ["central", "mean", "sd", *map(_label, shares), "paths", "seed"]
    statistics = [
        [
            found.central,
            *map(float, (x.mean(), x.std(ddof=1), *np.quantile(x, shares))),
            paths,
            seed,
        ]
        for x in values.values()
    ]
    rows = [*zip(labels, *statistics, strict=True), *(("note", line) for line in in_lines(notes))]
    return Report.from_rows([["statistic", *values], *rows]).leaving(unused_by(given.book))


def _label(share: float) -> str:
    return f"quantile {percent(share)}%"


def _quantile_rows(
    name: str, sample: Sample, found: capital.Capital, level: float
) -> dict[str, Cell]:
    quantile = capital.harrell_davis(sample.usable, level)
    return {
        f"{name}_capital": found.share(quantile.value),
        f"{name}_se": quantile.standard_error / found.best_estimate,
        f"{name}_value": quantile.value,
    }


def _paths(samples: Mapping[str, Sample]) -> Report:
    columns: dict[str, list[Cell]] = {}
    for name, sample in samples.items():
        columns[name] = list(sample.values.tolist())
        for path, reason in sample.reasons.items():
            columns[name][path] = not_available(str(reason))
    return Report.of({"path": range(1, len(sample.values) + 1), **columns})


def _summary(statistics: Mapping[str, Cell], notes: Sequence[str]) -> Report:
    noted = (("note", line) for line in in_lines(notes))
    return Report.from_rows([("statistic", "value"), *statistics.items(), *noted])
