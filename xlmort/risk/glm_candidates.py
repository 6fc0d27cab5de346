"""Adds to a GLM only those interactions that predict better out of sample.

A candidate takes each column in the form that the model already gives it. So a tree's cut, as in
`band(age, 51.5):smoker`, puts no step into a model that is smooth in age.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError, listing
from xlmort.risk.draws import Keys
from xlmort.risk.effects import Data, find_column
from xlmort.risk.formula import GlmFormula, Term, parse_term, term_text
from xlmort.risk.glm import GlmFit
from xlmort.risk.glm_folds import assign_folds
from xlmort.tables.columns import combinations
from xlmort.threads import one_blas_thread

_FOLDS, _STANDARD_ERRORS = 5, 2
_NEVER_HELD_OUT = -1

Fitter = Callable[[GlmFormula, Data], GlmFit]


def read_candidates(text: str) -> list[Term]:
    """Interactions joined by +, which within backticks is part of a header."""
    terms = [parse_term(part) for part in re.findall(r"(?:`[^`]*`|[^+])+", text)]
    if single := [term_text(term) for term in terms if len({each.key for each in term}) < 2]:
        raise XlmortError(
            f"{single[0]} is not an interaction.", "Write it like age:smoker + sex:smoker."
        )
    return terms


@one_blas_thread()
def try_candidates(
    fitter: Fitter,
    formula: GlmFormula,
    data: Data,
    candidates: Sequence[Term],
    seed: int,
    keys: Keys | None,
) -> tuple[GlmFormula, list[str]]:
    """The formula with those that pass, each tried in turn, and a note on each one."""
    fit = fitter(formula, data)
    rows = {name: find_column(data, name).keep(fit.data.seen.used) for name in data}
    fold_of = _folds(fit, seed, keys)
    own = {term[0].key: term[0] for term in reversed(formula.terms) if len(term) == 1}
    notes, so_far = [], None
    for candidate in candidates:
        if lacking := [each.column for each in candidate if each.key not in own]:
            notes.append(f"No interaction with {listing(lacking)} was tried, as it is not a term.")
            continue
        term = tuple(own[each.key] for each in candidate)
        if set(term) in map(set, formula.terms):
            continue
        wider, name = replace(formula, terms=(*formula.terms, term)), term_text(term)
        try:
            so_far = _deviances(fitter, formula, rows, fit, fold_of) if so_far is None else so_far
            with_it = _deviances(fitter, wider, rows, fit, fold_of)
        except XlmortError:
            notes.append(f"{name} is left out: some classes have too few deaths to test it.")
            continue
        gains = so_far - with_it
        gain, needed = gains.sum(), _STANDARD_ERRORS * gains.std() * np.sqrt(len(gains))
        if is_kept := gain > needed:
            formula, so_far = wider, with_it
        notes.append(
            f"{name} is {'kept' if is_kept else 'left out'}: out of sample it gains {gain:.1f} of "
            f"deviance, where {needed:.1f} is needed."
        )
    return formula, list(dict.fromkeys(notes))


def _folds(fit: GlmFit, seed: int, keys: Keys | None) -> IntArray:
    """A class whose deaths all lie in one fold could not be fitted without it, so it stays in."""
    ready, seen = fit.data, fit.data.seen
    fold_of = assign_folds(fit.nobs, _FOLDS, seed, None if keys is None else keys[seen.used])
    stays = np.zeros(fit.nobs, dtype=bool)
    for term in filter(ready.is_all_classes, fit.formula.terms):
        groups, examples = combinations([ready.factors[each].codes for each in term], fit.nobs)
        has_deaths = np.zeros((len(examples), _FOLDS), dtype=bool)
        has_deaths[groups[seen.response != 0], fold_of[seen.response != 0]] = True
        stays |= (has_deaths.sum(axis=1) < 2)[groups]
    return np.where(stays, _NEVER_HELD_OUT, fold_of)


def _deviances(
    fitter: Fitter, formula: GlmFormula, rows: Data, whole: GlmFit, fold_of: IntArray
) -> FloatArray:
    """Of each row, under a fit to the other folds. It raises if that gives some row no rate."""
    rates = np.empty(len(fold_of))
    for fold in np.unique(fold_of[fold_of != _NEVER_HELD_OUT]):
        others = {name: find_column(rows, name).keep(fold_of != fold) for name in rows}
        rates[fold_of == fold] = fitter(formula, others).model.predict(rows)[fold_of == fold]
    seen, tested = whole.data.seen, fold_of != _NEVER_HELD_OUT
    if not tested.any():
        raise XlmortError("No row can be held out.")
    return whole.model.family.deviances(seen.response[tested], seen.exposure[tested], rates[tested])
