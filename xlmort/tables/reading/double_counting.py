"""Catches rows that repeat the lives of other rows, before they are added together."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.tables.columns import combinations, in_order_of_appearance
from xlmort.tables.experience import FEWEST_ROWS_FOR_PROOF, ROUNDING
from xlmort.tables.spelling import TOTALS, header_key, usual_name
from xlmort.tables.table import Factor, Table
from xlmort.tables.values import Cell, is_blank, show
from xlmort.wording import keeping

_TOTAL_OF_SEXES = frozenset({"t", "b", "p", "mf", "fm", "combined", "people", "hm", "hf"})
_MEASURED = ("year", "age", "deaths", "exposure")
_CAUSE_WORDS = ("cause", "decrement", "icd")
_MOSTLY_REPEATED = 0.4
"""With two causes, half of all the exposure is a repeat."""


def refuse_double_counting(
    table: Table,
    deaths: FloatArray,
    exposure: FloatArray,
    *,
    apart: Collection[str] = (),
    modelled: Collection[str] = (),
    trust_labels: bool = True,
) -> None:
    """Refuse a total among its parts, and causes of death that each repeat the whole exposure.

    The classes of the columns `apart` are never added together. Those of the `modelled` columns
    each get their own rate, so they may share an exposure. Without `trust_labels`, a class such as
    `Both` is only a total in a column of sexes, or if its numbers say so.
    """
    table = with_every_column_named(table)
    # No row sums other rows if none has more than one death, which spares a long list of lives.
    could_be_sums = len(table) >= FEWEST_ROWS_FOR_PROOF and deaths.max() > 1
    keys = Counter(map(header_key, table.names))
    standing_in = [
        table.headers[column] for name, column in table.stand_ins.items() if name != "sex"
    ]
    for name in table.names:
        if name in (*apart, *standing_in) or usual_name(name) in _MEASURED:
            continue
        by_label = trust_labels or usual_name(name) == "sex"
        is_cause = name not in modelled and names_causes(name)
        if not (by_label or could_be_sums or is_cause) or keys[header_key(name)] > 1:
            continue
        if _is_a_measurement(table, name):
            continue
        factor = table.factor(name, _any_label)
        if by_label:
            refuse_named_total(table, name, factor)
        if (
            could_be_sums
            and (total := _sum_of_the_rest(table, factor, deaths, exposure)) is not None
        ):
            raise _total_error(table, name, factor, [total])
        if is_cause:
            _refuse_shared_exposure(table, name, factor, exposure)


def names_causes(header: str) -> bool:
    return any(word in header_key(header) for word in _CAUSE_WORDS)


def refuse_total_labels(table: Table, deaths: FloatArray, modelled: Collection[str] = ()) -> None:
    """For rows of single lives, whose numbers cannot prove a total.

    Outside a column of sexes, `All` or `Both` can be a class like any other. So can `Total`, as of
    disability, in a `modelled` column, unless its rows do hold as many deaths as the rest together.
    """
    in_model = set(map(table.index, modelled))
    for column, name in enumerate(table.headers):
        typed = table.argument.columns[column]
        if not name or not np.isnan(typed.numbers[table.positions[[0, -1]]]).any():
            continue
        examples = table.positions[in_order_of_appearance(typed.codes_at(table.positions))[1]]
        texts = (cell for cell in typed.cells_at(examples) if isinstance(cell, str))
        if not (totals := {key for text in texts if (key := text.strip().casefold()) in TOTALS}):
            continue
        factor, is_sex = table.factor(name), usual_name(name) == "sex"
        if column in in_model and not is_sex:
            is_total = np.array([each.casefold() in totals for each in factor.classes])[
                factor.codes
            ]
            whole, parts = np.nansum(deaths[is_total]), np.nansum(deaths[~is_total])
            if math.isclose(whole, parts, rel_tol=ROUNDING):
                refuse_named_total(table, name, factor)
        elif is_sex or any("total" in label for label in totals):
            refuse_named_total(table, name, factor)


def refuse_named_total(table: Table, name: str, factor: Factor) -> None:
    totals = [label for label in factor.classes if _names_a_total(name, label)]
    if totals and len(factor.classes) > 1:
        raise _total_error(table, name, factor, totals)


def with_every_column_named(table: Table) -> Table:
    """A column without a header can still tell rows apart, or mark them as totals."""
    if all(table.headers):
        return table
    headers = [
        header or f"unheaded {table.argument.column_name(column)}"
        for column, header in enumerate(table.headers)
    ]
    return replace(table, headers=headers)


def _is_a_measurement(table: Table, name: str) -> bool:
    """Numbers with so many values are not classes, and are slow to sort into them."""
    numbers = table.plain_numbers(name)
    if 4 * np.count_nonzero(np.isnan(numbers)) >= len(numbers):
        return False
    return len(np.unique(numbers[:: len(numbers) // 2_000 + 1])) > limits.CLASSES.most


def _any_label(cell: Cell) -> str:
    """A column that nothing else reads may hold dates or errors."""
    return cell.strip() if isinstance(cell, str) else "" if cell is None else show(cell)


def _total_error(table: Table, name: str, factor: Factor, totals: list[str]) -> XlmortError:
    part = next((label for label in factor.classes if label not in totals), totals[0])
    cure: str = "Choose one, as in " + keeping(name, part) + "."
    if is_blank(table.argument.rows[table.header_position][table.index(name)]):
        cure = "Give that column a header, and filter to one class of it."
    return table.argument.error(
        f"the column {name} holds {show(totals[0])} as well as its parts, so adding the rows "
        "would count lives twice.",
        cure,
    )


def _names_a_total(column: str, label: str) -> bool:
    key = " ".join(label.casefold().split())
    return (
        key in TOTALS
        or key == "all causes"
        or (usual_name(column) == "sex" and header_key(key) in _TOTAL_OF_SEXES)
    )


def _sum_of_the_rest(
    table: Table, factor: Factor, deaths: FloatArray, exposure: FloatArray
) -> str | None:
    """Whatever it is called: a class with half of all deaths and exposure, at every age."""
    if len(factor.classes) < 3:
        return None
    code = int(np.argmax(np.bincount(factor.codes, exposure)))
    signs = np.where(factor.codes == code, 1.0, -1.0)
    if abs(signs @ exposure) > ROUNDING * exposure.sum():
        return None
    ages = _codes(table, "age")
    for values in (deaths, exposure):
        excess = np.abs(np.bincount(ages, signs * values))
        if not values.sum() > 0 or excess.sum() > ROUNDING * values.sum():
            return None
    return factor.classes[code]


def _refuse_shared_exposure(table: Table, name: str, factor: Factor, exposure: FloatArray) -> None:
    """Deaths by cause come with the whole exposure on the row for every cause."""
    if exposure.max() <= 1:  # Single lives share an exposure of one year by coincidence.
        return
    alike = [
        _codes(table, "age"),
        _codes(table, "year"),
        np.unique(exposure, return_inverse=True)[1],
    ]
    cells, _ = combinations(alike, len(table))
    causes, examples = combinations([cells, factor.codes], len(table))
    once = np.zeros(cells.max() + 1)
    np.maximum.at(once, cells[examples], np.bincount(causes, exposure))
    if exposure.sum() - once.sum() > _MOSTLY_REPEATED * exposure.sum():
        raise table.argument.error(
            f"every class of {name} repeats the same exposure, so adding the rows would count "
            "lives again.",
            (
                "Add up the deaths first, or choose one class, as in "
                + keeping(name, factor.classes[0])
                + "."
            ),
        )


def _codes(table: Table, name: str) -> IntArray:
    return table.codes(name) if table.has(name) else np.zeros(len(table), np.int64)
