"""Arguments that take one number or many, so that one call answers for many lives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray
from xlmort.declaring.kinds import Kind
from xlmort.errors import Faults, XlmortError
from xlmort.tables.columns import plain_numbers
from xlmort.tables.frames import is_pandas
from xlmort.tables.source import Source
from xlmort.tables.values import Cell, to_number
from xlmort.wording import phrase


@dataclass(frozen=True, eq=False)
class PerLife:
    """`values` are floats, or else cells. `place` names one by its position, counted row by row.

    `index` is that of the Series that they came from, if they did.
    """

    name: str
    values: NDArray[Any]
    place: Callable[[int], str]
    settled: Callable[[Cell], Cell] = lambda cell: cell
    index: Any = None

    @classmethod
    def from_cells(cls, cells: Source) -> Self:
        values = plain_numbers(cells.cells)
        held = np.fromiter(cells.cells, object, len(cells.cells)) if values is None else values
        width = cells.shape[1]
        return cls(
            cells.name,
            held.reshape(cells.shape),
            lambda n: cells.place(*divmod(n, width)),
            cells.settled,
        )

    @classmethod
    def of(cls, name: str, given: Any) -> Self:
        """From a number, a list, an array or a Series."""
        index = (
            given.index if is_pandas(given) and hasattr(given, "iloc") and given.ndim == 1 else None
        )
        is_numeric = getattr(getattr(given, "dtype", None), "kind", "O") in "fiu"
        if is_numeric or type(given) in (float, int):
            values = np.asarray(
                given.to_numpy(float, na_value=np.nan) if is_pandas(given) else given
            )
            values = values.astype(float, copy=False)
        else:
            values = np.asarray(given, dtype=object)
            if (numbers := plain_numbers(values.ravel().tolist())) is not None:
                values = numbers.reshape(values.shape)
        if not values.size or values.ndim > 2:
            what = f"its shape {values.shape} is empty, or has over two axes."
            raise XlmortError(what, "Reshape it.", where=name)

        def place(position: int) -> str:
            if index is not None:
                return f"{name}, row {index[position : position + 1].tolist()[0]!r}"
            at = zip(("row", "column"), np.unravel_index(position, values.shape), strict=False)
            return ", ".join([name, *(f"{axis} {number + 1}" for axis, number in at)])

        return cls(name, values, place, index=index)


class PerLifeNumbers(Kind):
    accepts = "Numbers"

    def is_left_out(self, value: Any) -> bool:
        """As a range of blank cells is. An empty list is no lives at all, and is refused."""
        if value is None or isinstance(value, str):
            return super().is_left_out(value)
        if is_pandas(value):
            return bool(value.size and np.all(value.isna()))
        listed = value if isinstance(value, list | tuple) else ()
        return bool(listed) and all(each is None for each in listed)

    def take(self, name: str, value: object) -> Any:
        return PerLife.from_cells(value) if isinstance(value, Source) else PerLife.of(name, value)


@dataclass(frozen=True, eq=False)
class LifeValues:
    """A number for each of the lives, but for those that have failed."""

    lives: "Lives"
    values: FloatArray


class Lives:
    """Lines up arguments as Excel and NumPy do, and flattens each to one number a life.

    Pass `faults` to the engine: a bad value fails only the lives that depend on it.
    """

    def __init__(self, *arguments: PerLife | None) -> None:
        given = [each for each in arguments if each is not None]
        try:
            self.shape = np.broadcast_shapes(*(each.values.shape for each in given))
        except ValueError:
            sizes = ", ".join(
                f"{each.name} is {' by '.join(map(str, each.values.shape))}"
                + " long" * (each.values.ndim == 1)
                for each in given
                if each.values.size > 1
            )
            raise XlmortError(
                "The " + phrase("ranges", "arrays") + f" do not line up: {sizes}.",
                "Make them one size, or a column and a row.",
            ) from None
        self.size = int(np.prod(self.shape))
        limits.RESULT_CELLS.check(self.size)
        self.faults = Faults(self.size)
        indexes = [each.index for each in given if each.index is not None]
        if any(not index.equals(indexes[0]) for index in indexes):
            raise XlmortError("The Series have different indexes.", "Take them from one frame.")
        self.index = indexes[0] if indexes and indexes[0].shape == self.shape else None

    def numbers(
        self,
        argument: PerLife,
        conversion: Callable[[Cell], float | None] = to_number,
        is_plain: Callable[[FloatArray], BoolArray] = np.isfinite,
    ) -> FloatArray:
        """Each life's number, or NaN where that has been failed.

        `conversion` sees all but the numbers that are plainly right.
        """
        given = argument.values.ravel()
        numbers = given.copy() if given.dtype == float else np.full(given.size, np.nan)
        problems: dict[int, XlmortError] = {}
        others = np.flatnonzero(~is_plain(numbers))
        for position, cell in zip(others.tolist(), given[others].tolist(), strict=True):
            try:
                number = conversion(None if _is_nan(cell) else argument.settled(cell))
                if number is None:
                    raise XlmortError("it is missing.", "Give a number.")
                numbers[position] = number
            except XlmortError as problem:
                numbers[position] = np.nan
                problems[position] = problem.at(argument.place(position), argument.name)
        shape = argument.values.shape
        flat = np.broadcast_to(numbers.reshape(shape), self.shape).flatten()
        if problems:
            origin = np.broadcast_to(np.arange(given.size).reshape(shape), self.shape).ravel()
            self.faults.flag(np.isnan(flat), lambda life: problems[int(origin[life])])
        return flat

    def result(self, values: FloatArray) -> LifeValues:
        return LifeValues(self, values)


def _is_nan(cell: object) -> bool:
    return isinstance(cell, float) and cell != cell
