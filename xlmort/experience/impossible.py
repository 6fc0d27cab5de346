"""The records of a study that are impossible, and why."""

import heapq
from collections.abc import Callable, Iterator
from itertools import islice

from xlmort.arrays import IntArray
from xlmort.errors import XlmortError
from xlmort.records.columns import label
from xlmort.records.records import Records, UnknownLabelError
from xlmort.wording import setting


class ImpossibleRecords:
    """Row numbers with reasons. A reason is only worded when it is asked for."""

    def __init__(self) -> None:
        self._kinds: list[tuple[IntArray, IntArray, Callable[[int], str]]] = []
        self._unknown_label: XlmortError | None = None

    def add(self, rows: IntArray, details: IntArray, reason: Callable[[int], str]) -> None:
        """`rows` ascend, and `reason(details[i])` says what is wrong with `rows[i]`."""
        if len(rows):
            self._kinds.append((rows, details, reason))

    def add_faults(self, records: Records, rows: IntArray) -> None:
        """`rows` are the numbers to report the records by."""
        for fault in records.faults:
            header, reasons = records.layout.headers[fault.position][:40], []
            for cell, problem in zip(fault.cells, fault.problems, strict=True):
                is_unknown = isinstance(problem, UnknownLabelError)
                self._unknown_label = problem if is_unknown else self._unknown_label
                said = problem.what if is_unknown else problem.message
                reasons.append(f"{header} '{label(cell)[:40]}' " + said)
            self.add(rows[fault.rows], fault.kinds, reasons.__getitem__)

    def refuse(self) -> None:
        """Leaving out all who have some status would bias the study, so that is never advised."""
        if not len(self):
            return
        what = f"{len(self):,} record(s) are impossible."
        for row, reason in islice(self, 3):
            what += f" Row {row}: " + reason
        cure = "Correct them. " + setting(impossible="list") + " shows all"
        if self._unknown_label:
            raise XlmortError(what, self._unknown_label.cure + " " + cure + ".")
        skipping = setting(impossible="skip") + " leaves them out, which suits only a few strays."
        raise XlmortError(what, cure + ", and " + skipping)

    def __len__(self) -> int:
        return sum(len(rows) for rows, _, _ in self._kinds)

    def __iter__(self) -> Iterator[tuple[int, str]]:
        return heapq.merge(
            *(
                zip(map(int, rows), map(reason, details), strict=True)
                for rows, details, reason in self._kinds
            )
        )
