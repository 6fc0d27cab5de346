"""A model as a look-up: what each class of each term adds. GLMs and scorecards both come to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import Faults, XlmortError, listing, suggest
from xlmort.risk.bands import Band, band_if_clear, enclosing_band, find_bands, sorted_bands
from xlmort.risk.columns import (
    BLANK,
    LOOKS_LIKE_DATE,
    Column,
    class_identity,
    is_age,
    marks_missing,
    transformed,
)
from xlmort.risk.formula import Term, Variable, term_text
from xlmort.tables.columns import combinations
from xlmort.tables.spelling import header_key, reads_two_ways

_TWO_WAYS = "could have a decimal comma or a thousands separator. Store it as a number."
UNKNOWN = "unknown"

Data = Mapping[str, "ArrayLike | Column"]
"""Columns by name. A pandas DataFrame serves."""


def find_column(data: Data, name: str) -> Column:
    """The column called `name`, whatever its case and punctuation."""
    for spelling in (str, header_key):
        for header in data:
            if spelling(header) == spelling(name):
                return Column.of(header, data[header])
    raise XlmortError(f"No column is called '{name}'.", suggest(name, data))


@dataclass(frozen=True)
class Effect:
    """One term. A life gets the value of its classes, times each numeric variable less its origin.

    `origins` has an entry for each variable of the term: None where it has classes.
    """

    term: Term
    origins: tuple[float | None, ...]
    values: Mapping[tuple[str, ...], float]
    otherwise: float | None = None
    """What a life gets if `values` has nothing for it."""

    @property
    def factors(self) -> list[Variable]:
        return [each for each, at in zip(self.term, self.origins, strict=True) if at is None]

    def labels(self, factor: int) -> list[str]:
        return list(dict.fromkeys(classes[factor] for classes in self.values))


def columns_needed(effects: Sequence[Effect]) -> list[str]:
    variables = (variable for effect in effects for variable in effect.term)
    return list({variable.key: variable.column for variable in variables}.values())


def sum_effects(
    effects: Sequence[Effect], data: Data, faults: Faults, *, by_hand: bool = False
) -> FloatArray:
    """Each row's total. A row that some term has no value for is failed.

    `by_hand` reads classes as a scorecard does: any may be a band, and `Unknown` takes the rest.
    """
    total = np.zeros(len(faults.failed))
    for effect in effects:
        columns = {variable: find_column(data, variable.column) for variable in effect.term}
        for column in columns.values():
            column.flag(faults, column.date_serials(), LOOKS_LIKE_DATE)
        # With a value to fall back on, rows that match nothing are not failures.
        misses = faults if effect.otherwise is None else Faults(len(total))
        with np.errstate(all="ignore"):
            values = _class_values(effect, columns, misses, by_hand)
            for variable, origin in zip(effect.term, effect.origins, strict=True):
                if origin is not None:
                    values = values * (_numbers(variable, columns[variable], misses) - origin)
            if effect.otherwise is not None:
                values[misses.failed] = effect.otherwise
            total += values
    return np.where(faults.failed, np.nan, total)


def _numbers(variable: Variable, column: Column, faults: Faults) -> FloatArray:
    column = column.open_groups_closed()
    numbers = transformed(variable, column)
    column.flag(faults, column.codes >= 0, "is not a number.", "Put a number there.")
    column.flag(faults, ~np.isfinite(numbers), f"gives {variable} no value.", "Correct it.")
    return numbers


def _class_values(
    effect: Effect, columns: Mapping[Variable, Column], faults: Faults, by_hand: bool
) -> FloatArray:
    labels = [effect.labels(factor) for factor in range(len(effect.factors))]
    codes = [
        _match(variable, columns[variable], known, faults, by_hand)
        for variable, known in zip(effect.factors, labels, strict=True)
    ]
    groups, examples = combinations(codes, len(faults.failed))
    met = [
        tuple(known[code[row]] for known, code in zip(labels, codes, strict=True))
        for row in examples
    ]
    values = np.array([effect.values.get(classes, np.nan) for classes in met])[groups]
    cure = (
        "Add a row for it." if by_hand else "Its data had no such lives, or no deaths among them."
    )
    faults.flag(
        np.isnan(values),
        lambda row: XlmortError(
            f"{columns[effect.factors[0]].place(row)}: {term_text(effect.term)} has no class "
            f"{':'.join(met[groups[row]])} in the model.",
            cure,
        ),
    )
    return values


def _match(
    variable: Variable, column: Column, labels: list[str], faults: Faults, by_hand: bool
) -> IntArray:
    """The position in `labels` of each row's class. A row with none is failed, and gets 0."""
    position = {class_identity(variable.column, label): n for n, label in enumerate(labels)}
    of_text = [position.get(class_identity(variable.column, text), -1) for text in column.texts]
    is_number = column.codes < 0
    numbers, codes = np.unique(column.numbers[is_number], return_inverse=True)
    ranges = [n for n, text in enumerate(column.texts) if of_text[n] < 0 and band_if_clear(text)]
    banded: list[tuple[Band, int]] = []
    # Text that names its class exactly needs no bands, so `20-25` and `25-30` may then stand.
    if (by_hand or variable.transform == "band") and (numbers.size or ranges):
        try:
            banded = sorted_bands(labels)
        except XlmortError as fault:
            raise fault.after(f"In the classes of {variable.column}, ") from None
    for each, text in enumerate(column.texts):
        if of_text[each] < 0 and marks_missing(text):
            of_text[each] = position.get(BLANK, -1)
    for each in ranges:
        of_text[each] = enclosing_band(column.texts[each], banded)
    found: IntArray = np.array([*of_text, -1])[column.codes]
    of_number = find_bands(numbers, banded)
    # Sheets keep 15 digits, so 0.1 + 0.2 must find the class 0.3.
    for each in np.flatnonzero(of_number < 0).tolist():
        of_number[each] = position.get(f"{numbers[each] + 0.0:.15g}", -1)
    if by_hand and is_age(variable.column):
        # Bands of whole ages are by age last birthday, so that 64.5 is in 50-64.
        whole = [(band, n) for band, n in banded if band.high % 1 == 0]
        of_number = np.where(of_number < 0, find_bands(np.floor(numbers), whole), of_number)
    found[is_number] = of_number[codes]
    is_unclear = np.array([*map(reads_two_ways, column.texts), False])[column.codes]
    column.flag(faults, is_unclear & (found < 0), _TWO_WAYS)
    if by_hand and UNKNOWN in position:
        found[found < 0] = position[UNKNOWN]
    kind = "band" if any(band.low < band.high for band, _ in banded) else "class"
    cure = "Correct it, or add a class for it" if by_hand else "Correct it"
    problem = f"is in no {kind} of {variable.column} ({listing(labels, 8)})."
    column.flag(faults, found < 0, problem, f"{cure}.")
    return found.clip(0)
