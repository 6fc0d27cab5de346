"""The value of a whole portfolio on many paths of mortality.

A small portfolio is valued policy by policy. A large one is cut into strata of like policies, each
about as exposed to mortality as the others. One policy stands for each stratum, scaled so that a
10% fall in mortality moves it exactly as it moves the stratum. The central value is always exact.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import Faults, XlmortError
from xlmort.life.survival import Survival
from xlmort.limits import Limit
from xlmort.models.fit import Fit
from xlmort.pricing.book.classes import ClassRates
from xlmort.pricing.flows import Batch, net, present_values
from xlmort.pricing.per_life import for_lives
from xlmort.pricing.portfolio import Assumptions, Portfolio
from xlmort.pricing.scenarios import BEST_ESTIMATE, Scenario
from xlmort.pricing.valuation import in_batches, value_portfolio
from xlmort.projection.forecaster.forecast import Forecast
from xlmort.projection.path_ratios import PathRatios, path_ratios
from xlmort.projection.project import ProjectionSettings
from xlmort.tables.columns import combinations
from xlmort.wording import function, phrase

PORTFOLIO_PATHS = Limit("paths for a portfolio", 5_000, "Choose fewer paths.")
STRATA = 300
_YEARLY_RISE = 0.1
"""Roughly how much log mortality rises with a year of age."""
_LIGHTER = Scenario(factor=0.9)


@dataclass(frozen=True, eq=False)
class PathValues:
    """The reserve on the central basis, and on each path.

    `expected` takes deaths as each path expects them, so its spread is trend risk. `chance` is
    what the luck of individual deaths adds on that path. Their sum is the value as it turns out.
    """

    central: float
    expected: FloatArray
    chance: FloatArray


def value_on_forecasts(
    portfolio: Portfolio,
    assumptions: Assumptions,
    tables: Sequence[ClassRates],
    models: Sequence[tuple[Fit | Forecast, ProjectionSettings]],
    faults: Faults,
    *,
    paths: int,
    seed: int,
) -> tuple[PathValues, list[str]]:
    """The values, and notes on them. A second of the `models` is for the tables of women."""
    PORTFOLIO_PATHS.check(paths)
    if assumptions.year is None:
        raise XlmortError(
            "a forecast needs the year of valuation.", "Give it, or the date.", where="year"
        )
    followed = [int(len(models) > 1 and table.is_for_women) for table in tables]
    if len(models) > 1 and not any(followed):
        raise XlmortError(
            "the rates have no table for " + phrase("sex=F", "women") + ".",
            "Leave it out, or use " + function("basis") + ".",
            where="female_forecast",
        )
    in_force = portfolio.count > 0
    if not in_force.any():
        raise XlmortError("no policy is in force.", "Check the statuses.", where="policies")
    spouses = portfolio.spouse_age[in_force & (portfolio.spouse > 0)]
    youngest = float(np.append(portfolio.age[in_force], spouses).min())
    ratios = [path_ratios(*each, youngest, assumptions.year, paths, seed) for each in models]
    found = value_on_paths(portfolio, assumptions, [ratios[n] for n in followed], faults, seed)
    notes = ["The risk that the basis is wrong for these lives today is not included."]
    if len(models) > 1:
        notes.append("Both forecasts use the same random numbers, so the sexes move together.")
    if youngest < (first := max(int(model.ages[0]) for model, _ in models)):
        notes.append(f"Below age {first}, rates move as they do at the first age forecast.")
    if in_force.sum() > STRATA:
        notes.append(f"About {STRATA} policies stand for the others on each path.")
    return found, notes


def value_on_paths(
    portfolio: Portfolio,
    assumptions: Assumptions,
    paths: Sequence[PathRatios],
    faults: Faults,
    seed: int = 1,
) -> PathValues:
    """`paths` has an entry for each basis. If `faults` gains any policy, nothing is valued."""
    count = len(paths[0].ratios)
    sound = np.ones(len(portfolio.age), dtype=bool)
    lighter = value_portfolio(portfolio, assumptions, sound, faults, _LIGHTER, whole=True)
    central, exposure = float((lighter.reserve - lighter.change).sum()), lighter.change
    expected, (own_luck, pooled_luck) = np.full(count, central), np.zeros((2, count))
    if faults.reasons:
        return PathValues(central, expected, own_luck)

    if not (in_force := portfolio.count > 0).all():
        portfolio, exposure = for_lives(portfolio, np.flatnonzero(in_force)), exposure[in_force]
    stratum, chosen = _strata(portfolio, exposure)
    sizes, sums = np.bincount(stratum, portfolio.count), np.bincount(stratum, exposure)
    # The lives of one row die independently.
    squares = np.bincount(stratum, exposure**2 / portfolio.count)
    random = np.random.default_rng([seed, 3])

    def reserves(batch: Batch) -> FloatArray:
        return net(present_values(batch, assumptions, assumptions.interest))

    for rows, batch in in_batches(portfolio, assumptions, chosen, faults):
        usual = reserves(batch.loaded(BEST_ESTIMATE))
        for place, row in enumerate(rows.tolist()):
            lives = _on_paths(batch.take(np.full(count, place)), assumptions, paths)
            values = reserves(lives)
            luck = reserves(_dying_at_random(lives, random)) - values
            if sizes[own := stratum[row]] == 1 == portfolio.count[row]:
                expected += values - usual[place]
                own_luck += luck
            elif exposure[row]:
                expected += (values - usual[place]) * sums[own] / exposure[row]
                pooled_luck += luck * np.sqrt(squares[own]) / exposure[row]
    # The luck of many lives is nearly normal, however skew that of the few who stand for them.
    spread = np.sqrt(np.mean(pooled_luck**2))
    return PathValues(central, expected, own_luck + spread * random.standard_normal(count))


def _strata(portfolio: Portfolio, exposure: FloatArray) -> tuple[IntArray, IntArray]:
    """Each policy's stratum, and the policy at the middle of each stratum's exposure."""
    size = len(exposure)
    if size <= STRATA:
        return np.arange(size), np.arange(size)
    signs = np.sign(exposure).astype(np.int64) + 1
    has_spouse = (portfolio.spouse > 0).astype(np.int64)
    kind, _ = combinations([portfolio.table, portfolio.product, signs, has_spouse], size)
    # What matters most is when, and at what ages, a policy is exposed.
    rated_age = portfolio.age + np.log(portfolio.loading) / _YEARLY_RISE
    order = np.lexsort((rated_age, np.minimum(portfolio.term, 40) // 3, kind))
    weight = np.abs(exposure[order])
    reached = np.cumsum(weight) - weight / 2
    slices = (reached / (weight.sum() or 1) * STRATA).astype(np.int64)
    begins = np.append(True, (np.diff(slices) != 0) | (np.diff(kind[order]) != 0))
    stratum = np.empty(size, np.int64)
    stratum[order] = np.cumsum(begins) - 1
    firsts = np.flatnonzero(begins)
    lasts = np.append(firsts[1:], size) - 1
    middles = np.searchsorted(reached, (reached[firsts] + reached[lasts]) / 2)
    return stratum, order[np.clip(middles, firsts, lasts)]


def _on_paths(copies: Batch, assumptions: Assumptions, paths: Sequence[PathRatios]) -> Batch:
    """From copies of one policy, a copy on each path, loaded."""
    policy = copies.policies

    def moved(lives: Survival, table: int, age: float) -> Survival:
        assert assumptions.year is not None
        q, cohort = lives.q[lives.curve], assumptions.bases[table].cohort
        ratios = paths[table].ahead(int(age), assumptions.year, q.shape[1], cohort=cohort)
        q = np.where(q < 1, np.minimum(q * ratios, 1), 1.0)
        return replace(lives, q=q, curve=np.arange(len(q)))

    lives, spouses = moved(copies.lives, policy.table[0], policy.age[0]), copies.spouses
    if spouses is not None:
        spouses = moved(spouses, policy.spouse_table[0], policy.spouse_age[0])
    return Batch(policy, lives, spouses).loaded(BEST_ESTIMATE)


def _dying_at_random(batch: Batch, random: np.random.Generator) -> Batch:
    """Each life is given its year of death, within which any time is as likely as another."""

    def fated(lives: Survival) -> Survival:
        drawn = (1 - random.random(len(lives.curve))) * lives.alive_now
        has_died = lives.alive[lives.curve, 1:] < drawn[:, None]
        return Survival(has_died.astype(float), np.arange(len(drawn)), lives.fraction)

    spouses = None if batch.spouses is None else fated(batch.spouses)
    return Batch(batch.policies, fated(batch.lives), spouses)
