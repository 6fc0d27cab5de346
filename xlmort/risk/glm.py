"""Generalised linear models of deaths, from a formula and columns of data.

>>> fit = fit_glm("deaths ~ sex", {"sex": ["F", "M"], "deaths": [10, 30], "exposure": [900, 900]})
>>> round(float(np.exp(fit.coefficients["sexM"])), 6)
3.0
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from xlmort import limits
from xlmort.arrays import FloatArray
from xlmort.errors import Faults, XlmortError
from xlmort.risk import design
from xlmort.risk.columns import Classes
from xlmort.risk.draws import Keys
from xlmort.risk.effects import Data, Effect, find_column, sum_effects
from xlmort.risk.families import DEFAULT_LINKS, Family
from xlmort.risk.formula import GlmFormula, Term, Variable, parse_formula
from xlmort.risk.glm_cautions import fit_cautions
from xlmort.risk.glm_data import GlmData, prepare
from xlmort.risk.glm_folds import Fold, assign_folds, cross_validate
from xlmort.risk.glm_solver import solve


@dataclass(frozen=True)
class RateModel:
    """All that prediction needs: the link of the rate is `constant` plus the effects."""

    family: Family
    constant: float
    effects: Sequence[Effect]

    def predict(self, data: Data, faults: Faults | None = None) -> FloatArray:
        """A rate for each row. Without `faults`, a row that has none raises."""
        failures = faults or Faults(len(find_column(data, next(iter(data)))))
        rates = self.family.rates(self.constant + sum_effects(self.effects, data, failures))
        failures.flag(
            ~self.family.allows(rates),
            lambda _: XlmortError(
                f"The {self.family.link} link gives this row a rate that the {self.family.name} "
                "family cannot have.",
                "Check that the row is within the range of the model's data.",
            ),
        )
        if faults is None:
            failures.raise_first()
        return rates


@dataclass(frozen=True, eq=False)
class GlmFit:
    """Standard errors and `dispersion` are NaN if no rows are spare to estimate it from."""

    formula: GlmFormula
    model: RateModel
    data: GlmData
    bases: Mapping[Variable, str]
    names: list[str]
    estimates: FloatArray
    errors: FloatArray
    dispersion: float
    deviance: float
    null_deviance: float
    loglik: float | None
    iterations: int
    folds: Sequence[Fold]
    notes: Sequence[str]

    @property
    def coefficients(self) -> dict[str, float]:
        return dict(zip(self.names, self.estimates.tolist(), strict=True))

    @property
    def nobs(self) -> int:
        return len(self.data.seen.response)

    @property
    def df_residual(self) -> int:
        return self.nobs - len(self.names)

    def intervals(self, level: float = 0.95) -> tuple[FloatArray, FloatArray]:
        """Wald limits of the estimates, by Student's t where the dispersion is estimated."""
        tail = (1 + level) / 2
        by_t = self.model.family.estimates_dispersion
        width = special.stdtrit(self.df_residual, tail) if by_t else special.ndtri(tail)
        return self.estimates - width * self.errors, self.estimates + width * self.errors

    def p_values(self) -> FloatArray:
        with np.errstate(all="ignore"):
            below = -np.abs(self.estimates / self.errors)
        by_t = self.model.family.estimates_dispersion
        return 2 * (special.stdtr(self.df_residual, below) if by_t else special.ndtr(below))


def fit_glm(
    formula: str | GlmFormula,
    data: Data,
    *,
    family: str = "quasipoisson",
    link: str | None = None,
    base: str | Mapping[str, str] = "",
    exposure: str | None = "exposure",
    initial: bool = False,
    folds: int = 0,
    seed: int = 1,
    keys: Keys | None = None,
) -> GlmFit:
    """Fit a GLM. `exposure` names the offset's column, unless the formula does; None has none.

    `base` lists base classes, as in `Female Never` or `smoker:Never`. With `keys`, folds are drawn
    by content.
    """
    parsed = parse_formula(formula) if isinstance(formula, str) else formula
    parsed = replace(parsed, offset=parsed.offset or exposure)
    distribution = Family(family, link or DEFAULT_LINKS.get(family, ""))
    ready = prepare(parsed, data, distribution, initial=initial)
    seen, rows = ready.seen, len(ready.seen.response)
    bases = design.choose_bases(ready.factors, seen.exposure, base)
    regressors = design.list_regressors(parsed, ready.factors, bases)
    used_keys = None if keys is None else keys[seen.used]
    fold_of = assign_folds(rows, folds, seed, used_keys) if folds else None

    cells, examples = ready.cells()
    size = len(examples) * len(regressors)
    limits.DESIGN_CELLS.check(size)
    limits.GLM_WORK.check((size * (len(regressors) + 100) + 20 * rows) * (1 + folds))
    matrix = design.design_matrix(
        regressors,
        {each: Classes(x.codes[examples], x.labels) for each, x in ready.factors.items()},
        {each: numbers[examples] for each, numbers in ready.numbers.items()},
        len(examples),
    )
    kept = design.independent_columns(matrix, regressors)
    dropped = [regressors[n].name for n in sorted(set(range(len(regressors))) - set(kept))]
    matrix, regressors = matrix[:, kept], [regressors[n] for n in kept]
    solution = solve(matrix, cells, seen.response, seen.exposure, distribution)

    # Pooled cells would give another deviance and dispersion, so these come from the rows.
    rates = distribution.rates(matrix @ solution.estimates)[cells]
    observed, weights = seen.response / seen.exposure, distribution.weights(seen.exposure)
    deviance = distribution.deviance(seen.response, seen.exposure, rates)
    dispersion, spare = 1.0, rows - len(kept)
    if distribution.estimates_dispersion:
        variance = distribution.variance(rates)
        pearson = float(weights @ ((observed - rates) ** 2 / variance))
        dispersion = pearson / spare if spare else np.nan
    overall = np.full(rows, np.average(observed, weights=weights))

    notes = [*ready.notes, *fit_cautions(parsed, data, ready, distribution, dispersion, dropped)]
    held_out: list[Fold] = []
    if fold_of is not None:
        try:
            held_out = cross_validate(matrix, cells, seen, distribution, fold_of)
        except XlmortError as problem:
            notes.append(problem.message)
    return GlmFit(
        parsed,
        _rate_model(parsed, ready, distribution, regressors, solution.estimates),
        ready,
        {each: classes.labels[bases[each]] for each, classes in ready.factors.items()},
        [regressor.name for regressor in regressors],
        solution.estimates,
        solution.unit_errors * np.sqrt(dispersion),
        dispersion,
        deviance,
        distribution.deviance(seen.response, seen.exposure, overall),
        None
        if np.isnan(dispersion)
        else distribution.loglik(seen.response, seen.exposure, rates, deviance),
        solution.iterations,
        held_out,
        notes,
    )


def _rate_model(
    formula: GlmFormula,
    ready: GlmData,
    family: Family,
    regressors: Sequence[design.Regressor],
    estimates: FloatArray,
) -> RateModel:
    """Restate the coefficients as a value for every class that the data has."""
    by_term: dict[Term, dict[tuple[str, ...], float]] = {}
    for regressor, estimate in zip(regressors, estimates.tolist(), strict=True):
        labels = tuple(ready.factors[each].labels[n] for each, n in regressor.classes.items())
        by_term.setdefault(regressor.term, {})[labels] = estimate
    constant = by_term.get((), {}).get((), 0.0)
    effects = []
    for term in formula.terms:
        values = {x: by_term.get(term, {}).get(x, 0.0) for x in ready.totals(term)}
        origins = tuple(0.0 if each in ready.numbers else None for each in term)
        if origins == (0.0,) and sum(term[0] in other for other in formula.terms) == 1:
            # Measured from a typical value, the base rate is that of a life who could exist.
            origin = float(f"{np.average(ready.numbers[term[0]], weights=ready.seen.exposure):.2g}")
            origins, constant = (origin,), constant + values[()] * origin
        effects.append(Effect(term, origins, values))
    return RateModel(family, constant, effects)
