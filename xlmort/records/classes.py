"""Which labels of a column a filter or a class of a basis speaks of.

`Yes` is `Y`, and a widow is among the dependants, but `Widow` does not speak of every dependant.
"""

from collections.abc import Sequence

import numpy as np

from xlmort.arrays import BoolArray, IntArray
from xlmort.errors import XlmortError
from xlmort.records import labels
from xlmort.records.columns import CodedColumn, Column, label
from xlmort.records.layout import Layout
from xlmort.records.roles import ROLES
from xlmort.tables.filters import Labels, labels_in, passing_classes

_AMONG, _SYNONYM, _ITSELF = 1, 2, 3


def closeness(
    layout: Layout, position: int | None, name: str, wanted: str, classes: Sequence[str]
) -> IntArray:
    """For each of `classes`, 0 if it is not wanted, or more the more exactly it is named."""
    found = [
        _closeness(layout, position, name, word, classes)
        for word in _words(layout, position, name, wanted, classes)
    ]
    return np.asarray(np.max(found, axis=0))


def passing(
    layout: Layout, position: int, name: str, wanted: str, classes: Sequence[str]
) -> BoolArray:
    """As `passing_classes`, which refuses a label that no row has."""
    passes = np.zeros(len(classes), dtype=bool)
    for word in _words(layout, position, name, wanted, classes):
        found = _closeness(layout, position, name, word, classes) > 0
        if not found.any() or position in layout.sexes:
            found = passing_classes(name, layout.headers[position], Labels([word]), classes)
        passes |= found
    return passes


def as_mapped(layout: Layout, position: int, column: Column) -> Column:
    """A column of classes, with the meanings that the user gave in place of codes."""
    reading = layout.readings.get(position)
    vocabulary = reading and ROLES[reading.role].labels
    if not vocabulary or not (layout.said.labels or layout.said.mapped):
        return column
    codes, values = column.distinct()
    meant = [(x, layout.meaning(position, x)) for x in values]
    is_own = (None, "other")
    return CodedColumn(
        codes, [x if y in (*is_own, vocabulary.meaning(label(x))) else y for x, y in meant]
    )


def vocabulary_of(layout: Layout, position: int | None, name: str) -> labels.Vocabulary:
    """That of the column's role. In any other column, only yes and no have synonyms."""
    role = layout.readings[position].role if position in layout.readings else name
    return (role in ROLES and ROLES[role].labels) or labels.FLAG


def meaning_of(layout: Layout, position: int | None, name: str, text: str) -> str | None:
    if position in layout.readings and ROLES[layout.readings[position].role].labels:
        return layout.meaning(position, text)
    vocabulary = vocabulary_of(layout, position, name)
    is_plain = vocabulary is not labels.FLAG or text.casefold() in _YES_OR_NO
    return vocabulary.meaning(text) if is_plain else None


_YES_OR_NO = ("y", "yes", "true", "n", "no", "false")


def _words(
    layout: Layout, position: int | None, name: str, wanted: str, classes: Sequence[str]
) -> Sequence[str]:
    is_one = not isinstance(wanted, Labels) and vocabulary_of(layout, position, name).narrowly(
        wanted
    )
    return [wanted] if is_one else labels_in(name, wanted, classes)


def _closeness(
    layout: Layout, position: int | None, name: str, word: str, classes: Sequence[str]
) -> IntArray:
    try:
        itself = passing_classes(name, name, Labels([word]), classes)
    except XlmortError:
        itself = np.zeros(len(classes), dtype=bool)
    vocabulary, found = vocabulary_of(layout, position, name), itself * _ITSELF
    if meaning_of(layout, None, name, word) is None and vocabulary is labels.FLAG:
        return found

    def canonical(meaning: str | None) -> str | None:
        return "in force" if meaning == "active" and layout.file == labels.OF_POLICIES else meaning

    if (wanted := canonical(vocabulary.narrowly(word))) is None:
        return found
    for number, text in enumerate(classes):
        meaning = meaning_of(layout, position, name, text)
        is_usual = meaning == vocabulary.meaning(text)
        narrow = canonical(vocabulary.narrowly(text) if is_usual else meaning)
        if vocabulary is labels.SEX and meaning:
            found[number] = _ITSELF * (narrow == wanted)
        elif not found[number]:
            found[number] = (
                _SYNONYM if narrow == wanted else _AMONG * (canonical(meaning) == wanted)
            )
    return found
