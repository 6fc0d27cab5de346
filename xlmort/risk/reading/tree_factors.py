"""Reads the columns on which a tree may split, as nominal, ordinal or numeric factors."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from xlmort.arrays import IntArray
from xlmort.errors import XlmortError, listing, option_error
from xlmort.risk.reading.factor_columns import column_names, numbers_or_none
from xlmort.risk.trees.factors import TreeFactor
from xlmort.tables.spelling import class_key, is_missing
from xlmort.tables.table import Table
from xlmort.tables.values import show
from xlmort.wording import phrase, setting

_FIRST_NUMBER = re.compile(r"(?:^-)?[0-9]+(?:,[0-9]{3})*(?:\.[0-9]+)?")


def read_tree_factors(
    table: Table,
    factors: str | Sequence[str],
    nominal: str | Sequence[str] = (),
    ordinal: Mapping[str, Sequence[str]] | None = None,
) -> list[TreeFactor]:
    """`ordinal` gives each ordered factor's classes, lowest first. None are listed for bands."""
    names, nominal = column_names(table, factors), column_names(table, nominal)
    if not names:
        cure = "Name the columns on which to split."
        raise XlmortError("it names no column.", cure, where="factors")
    for outcome in ("deaths", "exposure"):
        if table.header(outcome) in names:
            what = f"{outcome} is what the tree explains, not a factor."
            raise XlmortError(what, "Remove it.", where="factors")
    orders = {
        x: order for each, order in (ordinal or {}).items() for x in column_names(table, each)
    }
    for key, named in (("nominal", nominal), ("ordinal", list(orders))):
        if strays := [name for name in named if name not in names]:
            raise option_error(key, f"{listing(strays)} is not among the factors.", "Add it there.")
    if both := [name for name in nominal if name in orders]:
        raise option_error("ordinal", f"{listing(both)} is nominal too.", "Choose one.")
    read = []
    for name in names:
        cure = "If these are classes, give " + setting(nominal=name)
        cure += ", or for bands " + setting(ordinal=name) + "."
        if name in orders:
            read.append(_ordinal(table, name, orders[name]))
        elif name not in nominal and (numbers := numbers_or_none(table, name, cure)) is not None:
            read.append(TreeFactor.numeric(name, numbers))
        else:
            read.append(_nominal(table, name))
    return read


def _nominal(table: Table, name: str) -> TreeFactor:
    labels = table.factor(name)
    classes = sorted(filter(None, labels.classes), key=_reading_order)
    return _of_classes(table, name, labels.codes, labels.classes, classes, ordered=False)


def _reading_order(label: str) -> str:
    """Alphabetical, but with 5-9 before 10-14."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), label.casefold())


def _ordinal(table: Table, name: str, order: Sequence[str]) -> TreeFactor:
    labels = table.factor(name)
    keys = [class_key(name, label) for label in order]
    if len(set(keys)) < len(keys):
        raise option_error("ordinal", f"a class of {name} is listed twice.", "List it once.")
    example = phrase(f'"ordinal={name}: Low < High"', f'ordinal={{"{name}": ["Low", "High"]}}')
    rank: dict[str, tuple[float, bool]] = {}
    for code, label in enumerate(labels.classes):
        if class_key(name, label) in keys:
            rank[label] = keys.index(class_key(name, label)), True
        elif not order and (number := _FIRST_NUMBER.search(label)):
            is_below = label.casefold().startswith(("<", "\u2264", "under", "below", "up to"))
            rank[label] = float(number[0].replace(",", "")), not is_below
        elif not is_missing(label):
            raise table.error_at(
                int(np.argmax(labels.codes == code)),
                name,
                f"{show(label)} has no place in the order.",
                "List every class, as in "
                + example
                + ", or leave the cell blank if it is unknown.",
            )
    if len(set(rank.values())) < len(rank):
        raise option_error(
            "ordinal",
            f"two classes of {name} begin with the same number.",
            "List the classes in order, as in " + example + ".",
        )
    classes = sorted(rank, key=rank.__getitem__)
    return _of_classes(table, name, labels.codes, labels.classes, classes, ordered=True)


def _of_classes(
    table: Table,
    name: str,
    codes: IntArray,
    labels: Sequence[str],
    classes: Sequence[str],
    *,
    ordered: bool,
) -> TreeFactor:
    """Rows whose label is not among `classes` are missing."""
    position = {label: number for number, label in enumerate(classes)}
    positions = np.array([position.get(label, -1) for label in labels])[codes]
    try:
        return TreeFactor.of_classes(name, positions, classes, ordered=ordered)
    except XlmortError as problem:
        raise problem.within(f"column {name}").within(table.argument.name) from None
