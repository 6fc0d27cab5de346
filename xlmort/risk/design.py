"""From a formula's terms to the columns of a design matrix, coded and named as in R."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import linalg

from xlmort import limits
from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError, listing
from xlmort.risk.columns import BLANK, Classes, class_identity
from xlmort.risk.formula import GlmFormula, Term, Variable
from xlmort.tables.spelling import header_key

INTERCEPT = "(Intercept)"
_ALIASED = 1e-9
"""A column is aliased if less than this share of it is independent of the columns before it."""

Factors = Mapping[Variable, Classes]


@dataclass(frozen=True)
class Regressor:
    """A column of the design: 1 in the given classes, times the term's other variables."""

    name: str
    term: Term
    classes: Mapping[Variable, int]


def choose_bases(
    factors: Factors, exposure: FloatArray, chosen: str | Mapping[str, str]
) -> dict[Variable, int]:
    """Each factor's base: a class named in `chosen`, or else the one with most exposure.

    `chosen` lists classes, as in `Female Never`, or with their columns, as in `smoker:Never`.
    """
    if isinstance(chosen, str):
        words = [word for word in (word.strip(",") for word in chosen.split()) if word]
    else:
        words = [f"{column}:{label}" for column, label in chosen.items()]
    bases: dict[Variable, int] = {}
    longest = 10 + max(
        (len(x.split()) for each in factors.values() for x in each.labels), default=0
    )
    codes = {
        variable: {class_identity(variable.column, x): n for n, x in enumerate(classes.labels)}
        for variable, classes in factors.items()
    }
    while words:
        # Classes may hold spaces, so take the longest run of words that names one.
        for length in range(min(len(words), longest), 0, -1):
            if found := _named_classes(" ".join(words[:length]), codes):
                break
        else:
            known = [f"{v.column}:{label}" for v, each in factors.items() for label in each.labels]
            cure = f"Choose from: {listing(known)}." if known else "Remove it."
            raise XlmortError(f"The base '{words[0][:40]}' is not a class of any factor.", cure)
        for variable, code in found.items():
            if bases.setdefault(variable, code) != code:
                raise XlmortError(
                    f"{variable} is given two base classes.",
                    "Name each with its column, as in "
                    f"{variable.column}:{factors[variable].labels[code]}.",
                )
        words = words[length:]
    for variable, classes in factors.items():
        totals = np.bincount(classes.codes, exposure)
        totals[[label == BLANK for label in classes.labels]] = 0
        # Rounding keeps a tie from depending on the order of the rows.
        bases.setdefault(variable, int(np.argmax((totals / exposure.sum()).round(10))))
    return bases


def _named_classes(text: str, codes: Mapping[Variable, Mapping[str, int]]) -> dict[Variable, int]:
    column, _, label = text.partition(":")
    found = {}
    for variable, code_of in codes.items():
        wanted = label if label and header_key(column) == variable.key else text
        if (identity := class_identity(variable.column, wanted.strip(" `\"'"))) in code_of:
            found[variable] = code_of[identity]
    return found


def list_regressors(
    formula: GlmFormula, factors: Factors, bases: Mapping[Variable, int]
) -> list[Regressor]:
    """A factor loses its base class in a term if an earlier term holds the rest of that term.

    An interaction in which no factor does so loses the combination of base classes, where R would
    lose the last combination.
    """
    regressors = [Regressor(INTERCEPT, (), {})] if formula.intercept else []
    has_constant = formula.intercept
    for position, term in enumerate(formula.terms):
        earlier = [set(), *map(set, formula.terms[:position])]
        choices: dict[Variable, list[int]] = {}
        for variable in (each for each in term if each in factors):
            choices[variable] = list(range(len(factors[variable].labels)))
            if any(set(term) - {variable} <= other for other in earlier) and (
                has_constant or len(term) > 1
            ):
                choices[variable].remove(bases[variable])
        limits.COEFFICIENTS.check(len(regressors) + math.prod(map(len, choices.values())))
        for codes in product(*reversed(choices.values())):
            classes = dict(zip(choices, reversed(codes), strict=True))
            if has_constant and classes == {each: bases.get(each) for each in term}:
                continue
            name = ":".join(
                class_name(each, factors[each].labels[classes[each]])
                if each in classes
                else str(each)
                for each in term
            )
            regressors.append(Regressor(name, term, classes))
        has_constant = has_constant or len(choices) == len(term)
    return regressors


def class_name(variable: Variable, label: str) -> str:
    """A class as coefficients name it: `sexMale`, `factor(year)2020`, `age 60 to <70`."""
    if variable.transform == "band":
        return f"{variable.column} {label}"
    return f"{variable if variable.transform else variable.column}{label}"


def design_matrix(
    regressors: Sequence[Regressor],
    factors: Factors,
    numbers: Mapping[Variable, FloatArray],
    rows: int,
) -> FloatArray:
    matrix = np.ones((rows, len(regressors)), order="F")
    for column, regressor in zip(matrix.T, regressors, strict=True):
        for each in regressor.term:
            column *= (
                numbers[each] if each in numbers else factors[each].codes == regressor.classes[each]
            )
    return matrix


def independent_columns(matrix: FloatArray, regressors: Sequence[Regressor]) -> list[int]:
    """The columns to fit. Aliasing is refused, unless it lies among an interaction's classes.

    That kind comes from combinations that no row has, or from terms that cut one column alike, and
    dropping the later column changes no fitted rate.
    """
    lengths = np.linalg.norm(matrix, axis=0)
    triangle = np.asarray(np.linalg.qr(matrix / np.where(lengths > 0, lengths, 1), mode="r"))
    basis = np.zeros((len(triangle), len(triangle)))
    kept: list[int] = []
    for position, column in enumerate(triangle.T):
        rest = column - basis.T @ (basis @ column)
        rest -= basis.T @ (basis @ rest)
        if np.linalg.norm(rest) > _ALIASED:
            basis[len(kept)] = rest / np.linalg.norm(rest)
            kept.append(position)
            continue
        spanned = basis[: len(kept)]
        shares = linalg.solve_triangular(spanned @ triangle[:, kept], spanned @ column)
        others = [regressors[n] for n, share in zip(kept, shares, strict=True) if abs(share) > 1e-6]
        _refuse_unless_harmless(regressors[position], others)
    return kept


def _refuse_unless_harmless(aliased: Regressor, others: Sequence[Regressor]) -> None:
    columns = {variable.key for variable in aliased.classes}
    numeric = set(aliased.term) - set(aliased.classes)
    if len(columns) > 1 and all(
        (not other.classes or columns & {variable.key for variable in other.classes})
        and set(other.term) - set(other.classes) == numeric
        for other in others
    ):
        return
    names = [other.name for other in others if other.term]
    if not names:
        raise XlmortError(
            f"{aliased.name} is the same in every row, so it is aliased and has no estimate.",
            "Remove it from the formula.",
        )
    raise XlmortError(
        f"{aliased.name} is aliased with {listing(names, 6)}: in this data it follows "
        "exactly from them, so their effects cannot be told apart.",
        "Remove one of these terms.",
    )
