"""Catches rows that repeat the lives of other rows, before they are added together."""

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.excel.cells import is_blank
from xlmort.excel.reading.table import Factor, Table
from xlmort.tables.spelling import TOTALS, header_key, usual_name

_TOTAL_OF_SEXES = frozenset({"t", "b", "p", "mf", "fm", "combined", "people"})
_FEWEST_ROWS_FOR_PROOF = 9
"""In fewer rows, one class could equal the sum of the others by chance."""
_ROUNDING = 1e-3


def refuse_totals(table: Table, summed_over: list[str]) -> None:
    """Rows for a total must never be added to the rows for its parts."""
    for name in summed_over:
        factor = table.factor(name)
        if len(factor.classes) < 2:
            continue
        totals = [label for label in factor.classes if _names_a_total(name, label)]
        totals = totals or _classes_that_sum_the_rest(table, factor)
        if totals:
            part = next((label for label in factor.classes if label not in totals), totals[0])
            cure = f'Choose in the options: "{name}={part}".'
            if is_blank(table.argument.rows[table.header_position][table.index(name)]):
                cure = "Give that column a header, and choose a class of it in the options."
            raise table.argument.error(
                f"the column {name} holds '{totals[0]}' as well as its parts, so adding the rows "
                f"would count lives twice. {cure}"
            )


def refuse_shared_exposure(
    table: Table, summed_over: list[str], cell: IntArray, exposure: FloatArray
) -> None:
    """Deaths by cause come with the whole exposure on the row for every cause."""
    for name in summed_over:
        if any(word in header_key(name) for word in ("cause", "decrement", "icd")):
            distinct = np.unique(np.column_stack([cell, exposure]), axis=0)
            if 2 * len(distinct) <= len(cell):
                raise table.argument.error(
                    f"every class of {name} repeats the same exposure, so adding the rows would "
                    "count lives again. Add up the deaths first, or choose in the options: "
                    f'"{name}={table.factor(name).classes[0]}".'
                )


def _names_a_total(column: str, label: str) -> bool:
    key = " ".join(label.casefold().split())
    return (
        key in TOTALS
        or key == "all causes"
        or (usual_name(column) == "sex" and header_key(key) in _TOTAL_OF_SEXES)
    )


def _classes_that_sum_the_rest(table: Table, factor: Factor) -> list[str]:
    """Whatever it is called: a class with half of all deaths and exposure, at every age."""
    classes = len(factor.classes)
    if classes < 3 or len(table) < _FEWEST_ROWS_FOR_PROOF:
        return []
    try:
        counts = [
            np.nan_to_num(table.numbers(name, allow_missing=True))
            for name in ("deaths", "exposure")
        ]
    except XlmortError:  # Whoever needs these columns says what is wrong with them.
        return []
    code = int(np.argmax(np.bincount(factor.codes, counts[1])))
    signs = np.where(factor.codes == code, 1.0, -1.0)
    ages = table.distinct("age", str)[0] if table.has("age") else np.zeros(len(table), np.int64)
    for values in counts:
        totals = np.bincount(ages, values)
        excess = np.abs(np.bincount(ages, signs * values))
        if not totals.sum() > 0 or excess.sum() > _ROUNDING * totals.sum():
            return []
    return [factor.classes[code]]
