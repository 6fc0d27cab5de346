"""Reads labelled rows, and rows to be labelled, as points for nearest neighbours."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import Faults, XlmortError, listing
from xlmort.risk.features import Feature, points_of
from xlmort.risk.reading.factor_columns import numbers_or_none, to_open_number
from xlmort.tables.spelling import class_key
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, show, to_label
from xlmort.wording import setting

_LARGEST = 1e15


@dataclass(frozen=True, eq=False)
class Labelled:
    """Row `i` of `table` is at `points[i]`, and in the class `classes[labels[i]]`."""

    table: Table
    features: Sequence[Feature]
    points: FloatArray
    labels: IntArray
    classes: Sequence[str]
    notes: Sequence[str]

    def class_cells(self, label: str) -> dict[int, Cell]:
        """Each class for a result. A code stays a number, so that it equals those in the data."""
        column = self.table.index(label)
        cells: dict[int, Cell] = {}
        for code, row in np.transpose(np.unique(self.labels, return_index=True)).tolist():
            cell = self.table.rows[row][column]
            cells[code] = self.classes[code] if isinstance(cell, str) else cell
        return cells


def read_labelled(table: Table, label: str, names: Sequence[str], *, omit: bool) -> Labelled:
    """With `omit`, a row that lacks its label or a feature is left out, and otherwise refused."""
    label_name = table.header(label)
    if label_name in names:
        what = f"{label_name} is also a feature, which gives it away."
        raise XlmortError(what, "Remove it there.", where="label")
    if not names:
        raise XlmortError("No feature is named.", "Name the columns by which rows are alike.")
    classes, labels = _classes(table, label_name)
    if len(classes) < 2:
        what = f"{label_name} has {len(classes)} class(es)."
        raise XlmortError(what, "Supply two or more.", where="label")
    features, columns = [], []
    for name in names:
        own: tuple[str, ...] = ()
        if (values := numbers_or_none(table, name)) is None:
            own, values = _classes(table, name)
        table.require(~(np.abs(values) > _LARGEST), name, "is too large to be real. Correct it.")
        features.append(Feature(name, own))
        columns.append(values)

    notes = list(table.notes)
    complete = np.ones(len(table), dtype=bool)
    for name, values in zip([label_name, *names], [labels, *columns], strict=True):
        complete &= ~np.isnan(values)
        if not omit:
            table.require(
                complete, name, "has no value. Fill it in, or give " + setting(missing="omit") + "."
            )
    if not complete.any():
        raise table.argument.error("every row lacks its label or a feature. Use fewer features.")
    if not complete.all():
        notes.append(f"{(~complete).sum()} row(s) with a missing label or feature were left out.")
    points = points_of(features, [values[complete] for values in columns])
    codes = labels[complete].astype(np.int64)
    return Labelled(table.keep(complete), features, points, codes, classes, notes)


def read_points(table: Table, features: Sequence[Feature], faults: Faults) -> FloatArray:
    """The points of rows to be labelled. A row that cannot be read is flagged in `faults`."""
    return points_of(features, [_values(table, feature, faults) for feature in features])


def _classes(table: Table, name: str) -> tuple[tuple[str, ...], FloatArray]:
    """A column's classes in alphabetical order, and each row's position, or NaN if blank."""
    factor = table.factor(name)
    with table.argument.blamed():
        limits.CLASSES.check(len(factor.classes))
    classes = sorted(filter(None, factor.classes), key=str.casefold)
    positions = [classes.index(label) if label else np.nan for label in factor.classes]
    return tuple(classes), np.array(positions, dtype=float)[factor.codes]


def _values(table: Table, feature: Feature, faults: Faults) -> FloatArray:
    name = feature.name
    if not feature.classes and (np.abs(numbers := table.plain_numbers(name)) <= _LARGEST).all():
        return numbers
    positions = {class_key(name, label): float(n) for n, label in enumerate(feature.classes)}

    def value_or_problem(cell: Cell) -> float | XlmortError:
        try:
            number = (
                positions.get(class_key(name, to_label(cell)))
                if positions
                else to_open_number(cell)
            )
        except XlmortError as problem:
            return problem
        if number is None and positions:
            cure = f"Use one of: {listing(feature.classes)}."
            return XlmortError(f"{show(cell)} is not in the data.", cure)
        if number is None:
            return XlmortError("it is missing.", "Give a number.")
        too_large = XlmortError("it is too large to be real.", "Correct it.")
        return number if abs(number) <= _LARGEST else too_large

    codes, read = table.distinct(name, value_or_problem)
    problems = {code: each for code, each in enumerate(read) if isinstance(each, XlmortError)}
    values = np.array([np.nan if isinstance(each, XlmortError) else each for each in read])[codes]
    faults.flag(np.isnan(values), lambda row: problems[int(codes[row])].at(table.place(row, name)))
    return values
