"""A trial of nearest neighbours as a block."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlmort.arrays import IntArray
from xlmort.blocks.block import Block
from xlmort.risk.neighbours import NeighbourTest
from xlmort.risk.reading.points import Labelled
from xlmort.tables.fingerprint import fingerprint
from xlmort.tables.rows import columns_to_cells
from xlmort.tables.values import Cell, CellError, Rows

_MOST_CLASSES_ACROSS = 8


def knn_block(
    trial: NeighbourTest, data: Labelled, settings: Mapping[str, Cell], notes: Sequence[str]
) -> Block:
    counts = trial.confusion(len(data.classes))
    tested = counts.sum(axis=1)
    untested = CellError("#N/A", "No row of this class was held out for testing.")
    by_class: list[Cell] = [
        right / rows if rows else untested
        for right, rows in zip(counts.diagonal().tolist(), tested.tolist(), strict=True)
    ]
    trained = np.bincount(data.labels, minlength=len(data.classes)) - tested
    fields: dict[str, Cell] = {
        **settings,
        "training_rows": int(trained.sum()),
        "test_rows": len(trial.actual),
        "k": int(trial.ks[trial.best]),
        "best_accuracy": float(trial.accuracy[trial.best]),
        "commonest_class_accuracy": float(tested[trained.argmax()] / tested.sum()),
        "fingerprint": fingerprint(data.points, data.labels),
    }
    tables = {
        "accuracy": columns_to_cells(
            {"k": trial.ks, "accuracy": trial.accuracy, "correct": trial.correct}
        ),
        "confusion": _confusion(counts, data.classes, by_class),
        "classes": columns_to_cells(
            {
                "class": data.classes,
                "training_rows": trained,
                "test_rows": tested,
                "accuracy": by_class,
            }
        ),
        "features": columns_to_cells(
            {
                "feature": [each.name for each in data.features],
                "kind": ["nominal" if each.classes else "numeric" for each in data.features],
            }
        ),
    }
    return Block("knn", fields, tables, notes)


def _confusion(counts: IntArray, classes: Sequence[str], by_class: Sequence[Cell]) -> Rows:
    """A grid with predicted classes across or, if that is too wide, a row for each pair."""
    if len(classes) <= _MOST_CLASSES_ACROSS:
        grid = zip(classes, counts.tolist(), by_class, strict=True)
        body: Rows = [[actual, *row, accuracy] for actual, row, accuracy in grid]
        return [["actual", *classes, "accuracy"], *body]
    pairs: Rows = [
        [classes[down], classes[across], int(counts[down, across]), by_class[down]]
        for down, across in np.argwhere(counts).tolist()
    ]
    return [["actual", "predicted", "rows", "accuracy"], *pairs]
