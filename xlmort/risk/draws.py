"""Seeded draws of held-out rows and of folds.

Each row gets a lot from 0 to 1. Drawn by position, a lot goes by the row's place in the data. Drawn
by content, it goes by what the row holds, so that sorting the rows or the columns moves nothing.
"""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.risk.columns import Column
from xlmort.tables.spelling import class_key, header_key
from xlmort.wording import function

POSITION, CONTENT = DRAWS = ("position", "content")
Keys: TypeAlias = NDArray[np.uint64]

_HOLDING_OUT, _FOLDING = 1, 2
"""One seed gives each purpose its own lots."""


@dataclass(frozen=True)
class HoldOut:
    """`columns` identifies the columns whose content draws the lots, and is empty for positions."""

    share: float
    seed: int
    columns: str = ""

    def rows(self, places: IntArray, keys: Keys | None) -> BoolArray:
        """`places` count from 0 below the header, so neither filters nor later rows move a lot."""
        if keys is not None:
            return _lots(keys, self.seed, _HOLDING_OUT) < self.share
        random = np.random.RandomState([self.seed, _HOLDING_OUT])
        return random.random_sample(int(places[-1]) + 1)[places] < self.share

    def require_unseen_by(self, model: "HoldOut") -> None:
        """Refuse to test a model on rows that it may have been fitted to."""
        alike = (self.seed, bool(self.columns)) == (model.seed, bool(model.columns))
        if self.share > model.share or not alike:
            raise XlmortError(
                "the model did not hold these rows out.",
                "Give the model and "
                + function("validate")
                + " the same test_share, seed and draw.",
            )
        if self.columns != model.columns:
            raise XlmortError(
                "the model drew its held-out rows from data with other columns.",
                "Give the model and " + function("validate") + " the same columns.",
            )


def content_keys(columns: Sequence[Column]) -> Keys:
    """A key for each row. Rows that are alike in every column are numbered, to tell them apart."""
    keys = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        texts = [_checksum(class_key(column.name, text)) << 32 for text in column.texts]
        # Single precision is blind to the last digits, which a sheet or a file may round.
        with np.errstate(over="ignore"):
            numbers = (column.numbers + 0.0).astype(np.float32).view(np.uint32)
        cells = np.where(column.codes < 0, numbers, np.array([*texts, 0], np.uint64)[column.codes])
        keys += _scrambled(_scrambled(cells) + np.uint64(_checksum(header_key(column.name))))
    order = np.argsort(keys)
    repeat = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    keys[order] += repeat.astype(np.uint64)
    return keys


def columns_label(names: Sequence[str]) -> str:
    return f"crc32:{_checksum(' '.join(sorted(map(header_key, names)))):08x}"


def shuffled(size: int, seed: int, keys: Keys | None = None) -> IntArray:
    """The rows in a random order, from which folds are dealt."""
    if keys is None:
        return np.random.default_rng(seed).permutation(size)
    return np.argsort(_lots(keys, seed, _FOLDING))


def _lots(keys: Keys, seed: int, purpose: int) -> FloatArray:
    salt = _scrambled(np.array([seed << 8 | purpose], np.uint64))
    return np.asarray((_scrambled(keys ^ salt) >> np.uint64(11)) / 2.0**53)


def _checksum(text: str) -> int:
    return zlib.crc32(text.encode(errors="replace"))


def _scrambled(values: Keys) -> Keys:
    """The output function of SplitMix64 (Steele, Lea and Flood, 2014)."""
    bits = values + np.uint64(0x9E3779B97F4A7C15)
    for shift, multiplier in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(multiplier)
    return np.asarray(bits ^ (bits >> np.uint64(31)))
