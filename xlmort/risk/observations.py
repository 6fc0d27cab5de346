"""What a GLM explains: a response and its exposure, checked, for the rows that can be used."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlmort.arrays import BoolArray, FloatArray
from xlmort.errors import XlmortError
from xlmort.risk.columns import Column
from xlmort.risk.families import Family
from xlmort.tables.spelling import usual_name
from xlmort.wording import unquoted

SMALLEST_NUMBER, LARGEST_NUMBER = 1e-60, 1e15
_LEAST_EXPOSURE = 1e-15


@dataclass(frozen=True, eq=False)
class Observations:
    """`response` and `exposure` hold only the rows marked in `used`."""

    used: BoolArray
    response: FloatArray
    exposure: FloatArray
    notes: tuple[str, ...]

    def without(self, rows: BoolArray, note: str) -> "Observations":
        """Leave out more rows, which are marked among those used so far."""
        used = self.used.copy()
        used[used] = ~rows
        return Observations(used, self.response[~rows], self.exposure[~rows], (*self.notes, note))


def observe(
    response: Column,
    exposure: Column | None,
    family: Family,
    *,
    initial: bool = False,
    numeric: Sequence[Column] = (),
) -> Observations:
    """Leave out, with a note, rows that lack a number or have no exposure.

    Exposure comes back initial for the binomial family and central for the others. Without a
    column of it, every row has 1.
    """
    used = np.ones(len(response), dtype=bool)
    notes = []
    for column in [response, *([] if exposure is None else [exposure]), *numeric]:
        column.refuse(column.wordy, "is not a plain number.", "Put a number there.")
        column.refuse(np.abs(column.numbers) > LARGEST_NUMBER, "is too large.", "Correct it.")
        is_tiny = (column.numbers != 0) & (np.abs(column.numbers) < SMALLEST_NUMBER)
        column.refuse(is_tiny, "is too small to work with.", "Put 0 there, or change its units.")
        if (lost := column.missing & used).any():
            notes.append(
                f"{lost.sum()} row(s) with no {column.name} were left out; the first is "
                f"{column.place(int(np.argmax(lost)))}."
            )
            used &= ~lost
    events, size = response.numbers, np.ones(len(response))
    if family.name != "gaussian":
        response.refuse(events < 0, "is negative.", "Correct it.")
    if exposure is not None:
        size = exposure.numbers
        exposure.refuse(size < 0, "is negative.", "Correct it.")
        if (lost := used & (size < _LEAST_EXPOSURE)).any():
            notes.append(
                f"{lost.sum()} row(s) with zero exposure, holding {events[lost].sum():.10g} "
                f"{response.name}, were left out."
            )
            used &= ~lost
        if usual_name(response.name) == "deaths" and events[used].sum() > size[used].sum():
            raise XlmortError(
                "Total deaths exceed total exposure.", "Check that the two columns are not swapped."
            )
        if initial:
            response.refuse(used & (events > size), "exceeds the initial exposure.", "Check both.")
        if initial != (family.name == "binomial"):
            size = size - events / 2 if initial else size + events / 2
            notes.append(
                "Central exposure was taken as initial exposure less half the deaths."
                if initial
                else "Initial exposure was taken as central exposure plus half the deaths."
            )
    if not used.any():
        raise XlmortError("No row has all its numbers and some exposure.", "Check the data.")
    _check_support(response, used, size, family, exposure is not None)
    return Observations(used, events[used], size[used], tuple(notes))


def _check_support(
    response: Column, used: BoolArray, size: FloatArray, family: Family, has_exposure: bool
) -> None:
    if family.name == "binomial":
        cure = (
            ("Use a Poisson family, or for one trial a row give " + unquoted(offset="none") + ".")
            if has_exposure
            else "Give 0 or 1 in each row, or add a column of exposure."
        )
        response.refuse(
            used & (response.numbers > size), "is more than the row's binomial trials.", cure
        )
    if family.name in ("gamma", "inverse gaussian"):
        response.refuse(
            used & (response.numbers == 0),
            f"is not above zero, as the {family.name} family needs.",
            "Use a Poisson family.",
        )
