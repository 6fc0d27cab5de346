"""The rows that a GLM is fitted to, with each variable of its formula as classes or numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError, listing
from xlmort.risk.columns import BLANK, Classes, Column, classify, transformed
from xlmort.risk.design import class_name
from xlmort.risk.effects import Data, find_column
from xlmort.risk.families import Family
from xlmort.risk.formula import GlmFormula, Term, Variable, term_text
from xlmort.risk.observations import Observations, observe
from xlmort.tables.columns import combinations
from xlmort.tables.fingerprint import fingerprint

_LARGEST_REGRESSOR = 1e30


@dataclass(frozen=True)
class Total:
    rows: int
    exposure: float
    response: float


@dataclass(frozen=True, eq=False)
class GlmData:
    seen: Observations
    factors: Mapping[Variable, Classes]
    numbers: Mapping[Variable, FloatArray]
    notes: tuple[str, ...]
    _totals: dict[Term, dict[tuple[str, ...], Total]] = field(default_factory=dict, repr=False)

    def cells(self) -> tuple[IntArray, IntArray]:
        """Group the rows that agree in every variable: each row's cell, and a row of each cell."""
        codes = [classes.codes for classes in self.factors.values()]
        for numbers in self.numbers.values():
            distinct, own = np.unique(numbers, return_inverse=True)
            codes.append(own)
            if len(distinct) == len(numbers):
                break
        return combinations(codes, len(self.seen.response))

    def is_all_classes(self, term: Term) -> bool:
        return all(variable in self.factors for variable in term)

    def totals(self, term: Term) -> dict[tuple[str, ...], Total]:
        """The totals of each combination of the term's classes that occurs."""
        if term not in self._totals:
            factors = [self.factors[each] for each in term if each in self.factors]
            groups, examples = combinations([x.codes for x in factors], len(self.seen.response))
            sums = [np.bincount(groups, x) for x in (None, self.seen.exposure, self.seen.response)]
            self._totals[term] = {
                tuple(each.labels[each.codes[row]] for each in factors): Total(*total)
                for row, *total in zip(examples, *(each.tolist() for each in sums), strict=True)
            }
        return self._totals[term]

    def fingerprint(self) -> str:
        codes = [classes.codes for classes in self.factors.values()]
        return fingerprint(self.seen.response, self.seen.exposure, *codes, *self.numbers.values())


def prepare(formula: GlmFormula, data: Data, family: Family, *, initial: bool = False) -> GlmData:
    """A bare column is numeric if it holds numbers, and otherwise a factor."""
    columns = {variable: find_column(data, variable.column) for variable in formula.variables}
    numeric = {
        variable: column.open_groups_closed()
        for variable, column in columns.items()
        if variable.transform in ("log", "power")
        or (not variable.transform and column.holds_numbers())
    }
    response = find_column(data, formula.response)
    exposure = None if formula.offset is None else find_column(data, formula.offset)
    if any(
        each is not None and len(each) != len(response) for each in [exposure, *columns.values()]
    ):
        raise XlmortError("The columns differ in length.", "Give each a value for every row.")
    seen = observe(response, exposure, family, initial=initial, numeric=list(numeric.values()))
    ready = _variables(columns, numeric, seen)
    if family.counts:
        _refuse_classes_without_deaths(formula, ready, family)
        if (fewer := _without_empty_combinations(formula, ready)) is not seen:
            return _variables(columns, numeric, fewer)
    return ready


def _refuse_classes_without_deaths(formula: GlmFormula, ready: GlmData, family: Family) -> None:
    if not ready.seen.response.any():
        raise XlmortError(f"The data has no {formula.response}, so there is nothing to fit.")
    for term in filter(ready.is_all_classes, formula.terms):
        totals = ready.totals(term).items()
        empty = [x[0] for x, total in totals if total.response == 0 and len(term) == 1]
        full = [":".join(x) for x, total in totals if total.response == total.exposure]
        if empty or (full and family.name == "binomial"):
            raise XlmortError(
                f"{term_text(term)} has {('no' if empty else 'nothing but')} "
                f"{formula.response} in the class {listing(empty or full, 6)}, so its effect "
                "has no finite estimate.",
                "Merge it with another class, use wider bands, or filter its rows out.",
            )


def _without_empty_combinations(formula: GlmFormula, ready: GlmData) -> Observations:
    """An interaction often has a corner with a few lives and no deaths.

    The likelihood is greatest as that corner's rate goes to zero, and the other estimates then go
    to those of the other rows. So they are kept, and the corner is given no rate at all.
    """
    seen = ready.seen
    lost, names = np.zeros(len(seen.response), dtype=bool), []
    for term in filter(ready.is_all_classes, formula.terms):
        if empty := [x for x, total in ready.totals(term).items() if total.response == 0]:
            names += [":".join(map(class_name, term, classes)) for classes in empty]
            groups, _ = combinations([ready.factors[each].codes for each in term], len(lost))
            lost |= (np.bincount(groups, seen.response) == 0)[groups]
    if not names:
        return seen
    return seen.without(
        lost,
        f"There are no {formula.response} in {listing(names, 6)}, so the model has no rate for "
        f"such lives, and their {lost.sum()} row(s) were left out. To give them one, merge classes "
        "or remove the interaction.",
    )


def _variables(
    columns: Mapping[Variable, Column], numeric: Mapping[Variable, Column], seen: Observations
) -> GlmData:
    notes = list(seen.notes)
    factors, numbers = {}, {}
    for variable, whole_column in columns.items():
        column = numeric.get(variable, whole_column).keep(seen.used)
        if variable in numeric:
            if (is_open := whole_column.wordy & seen.used).any():
                first = whole_column.show(int(is_open.argmax()))
                notes.append(f"In {variable}, an open group such as {first} counts as its low end.")
            numbers[variable] = transformed(variable, column)
            usable = np.abs(numbers[variable]) <= _LARGEST_REGRESSOR
            column.refuse(
                ~usable, f"gives {variable} no usable value.", "Correct it, or use bands."
            )
            continue
        factors[variable] = classes = classify(variable, column)
        if len(classes.labels) == 1:
            raise XlmortError(
                f"{variable} has only the class {classes.labels[0]} in these rows, so it has "
                "no effect to estimate.",
                "Remove it from the formula.",
            )
        if BLANK in classes.labels:
            notes.append(
                f"{np.sum(classes.codes == classes.labels.index(BLANK))} row(s) where "
                f"{variable.column} is missing form the class {BLANK}."
            )
        if variable.transform == "band" and len({*classes.labels} - {BLANK}) <= len(
            variable.numbers
        ):
            notes.append(f"Some bands of {variable} have no rows, and so no rate.")
    return GlmData(seen, factors, numbers, tuple(notes))
