"""Finds the policies of a study whose number repeats, keeping only 16 bytes of each."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from xlmort.arrays import BoolArray, IntArray
from xlmort.experience.impossible import ImpossibleRecords
from xlmort.records.columns import label
from xlmort.records.layout import Layout
from xlmort.records.records import Records
from xlmort.tables.spelling import MISSING, is_missing


class Identities:
    """A repeat is impossible, unless the column was only guessed to hold what identifies a row."""

    def __init__(self, layout: Layout) -> None:
        roles = sorted(
            filter(layout.has, ("policy", "member")), key=lambda x: layout.reading(x).is_guessed
        )
        self._role = next(iter(roles), None)
        self._layout = layout
        self._batches: list[tuple[IntArray, IntArray]] = []
        self.finding = ""

    def add(self, records: Records, rows: IntArray) -> None:
        if self._role:
            hashes = _hashes(records.column(self._role).cells())
            self._batches.append((rows[records.sound], hashes[records.sound]))

    def first_of_each(self, impossible: ImpossibleRecords) -> BoolArray | None:
        """Which of the sound rows to keep, if not all. The others are reported."""
        if not self._batches or self._role is None:
            return None
        rows, hashes = map(np.concatenate, zip(*self._batches, strict=True))
        self._batches = []
        ordered = np.sort(hashes)
        repeated = ordered[1:][(ordered[1:] == ordered[:-1]) & (ordered[1:] != 0)]
        if not repeated.size:
            return None
        header = self._layout.headers[self._layout.roles[self._role]][:40]
        if self._layout.reading(self._role).is_guessed:
            self.finding = f"{header} repeats in {repeated.size:,} row(s), each counted as a life."
            return None
        sharing = np.flatnonzero(np.isin(hashes, repeated))
        _, earliest, kind = np.unique(hashes[sharing], return_index=True, return_inverse=True)
        original = sharing[earliest[kind]]
        again = sharing != original
        impossible.add(
            rows[sharing[again]],
            rows[original[again]],
            lambda row: f"{header} repeats that of row {row}.",
        )
        first = np.ones(len(rows), dtype=bool)
        first[sharing[again]] = False
        return first


def _hashes(ids: Sequence[Any]) -> IntArray:
    """64 bits for each id, or 0 for none. Two of 10 million collide by chance 3 times in 10^6."""
    labels = list(map(str.strip if set(map(type, ids)) == {str} else label, ids))
    hashes = np.fromiter(map(hash, labels), np.int64, len(labels))
    lengths = np.fromiter(map(len, labels), np.int64, len(labels))
    for short in np.flatnonzero(lengths <= max(map(len, MISSING))).tolist():
        if is_missing(labels[short]):
            hashes[short] = 0
    return hashes
