"""Evaluates one formula at a time on formualizer, which holds a copy of every value.

The results are placed by us, since formualizer spills at most 10,000 cells and has no spill of one
cell. Ranges go to our functions straight from the book, with their addresses, dates and reasons,
and an omitted argument never reaches formualizer, which would make it 0.
"""

import datetime
import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import formualizer

from xlmort.calculator.arrays import Padding, array_function, as_array, to_15_digits
from xlmort.calculator.book import Book
from xlmort.calculator.formulas import Call, Node, parse, sole
from xlmort.calculator.lifting import GIVE_REFERENCES, lifted
from xlmort.calculator.references import Reference
from xlmort.calculator.translation import Translation, is_computed
from xlmort.calculator.vetting import refusal
from xlmort.cells.addresses import Address
from xlmort.cells.answers import answer
from xlmort.cells.results import Result
from xlmort.errors import XlmortError
from xlmort.tables.values import Cell, CellError, Rows

_CODES = {
    "Null": "#NULL!",
    "Div": "#DIV/0!",
    "Value": "#VALUE!",
    "Ref": "#REF!",
    "Name": "#NAME?",
    "Num": "#NUM!",
    "Na": "#N/A",
    "Spill": "#SPILL!",
    "Calc": "#CALC!",
}
_KINDS = {code: kind for kind, code in _CODES.items()}


class Evaluator:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._formula = Translation(book, [], [])
        self._cell = Address("", 1, 1)
        self._given_arrays: list[Call] = []
        self._padding = Padding()
        self._refusal: XlmortError | None = None
        self._result: Any = None
        self.failures: list[CellError] = []
        """The errors that our functions gave within the latest formula."""
        settings = formualizer.EvaluationConfig()
        settings.enable_parallel = False
        settings.date_system = "1904" if book.from_1904 else "1900"
        config = formualizer.WorkbookConfig(eval_config=settings, enable_changelog=False)
        self._engine = formualizer.Workbook(config=config)
        self._engine.set_temporal_egress("serial")
        self._engine.register_function("XLMORT_CALL", self._call)
        self._engine.register_function("XLMORT_KEEP", self._keep)
        self._engine.register_function("XLMORT_LIFT", partial(lifted, config))
        self._engine.register_function("XLMORT_ARRAY", array_function)
        self._engine.register_function("XLMORT_DIGITS", to_15_digits)
        self._engine.register_function("XLMORT_PAD", lambda *given: self._padding.padded(*given))
        self._engine.register_function("XLMORT_ONE", self._one_value)
        self._engine.register_function("XLMORT_LINE", self._one_line)
        self._engine.register_function("XLMORT_ADDRESS", self._address)
        for grid in book.sheets.values():
            self._engine.add_sheet(grid.name)
        self._copied: set[str] = set()

    def copy_sheet(self, sheet: str) -> None:
        """Give formualizer a sheet's values. Data that only our functions read is never copied."""
        if sheet in self._copied:
            return
        self._copied.add(sheet)
        runs: list[tuple[int, int, list[Any]]] = []
        cells = self._book.grid(sheet).cells
        for row, column in sorted(cells, key=lambda at: (at[1], at[0])):
            if not runs or (runs[-1][0] + len(runs[-1][2]), runs[-1][1]) != (row, column):
                runs.append((row, column, []))
            runs[-1][2].append([self._to_engine(cells[row, column])])
        for row, column, values in runs:
            self._engine.set_values_batch(sheet, row, column, values)

    def put(self, first: Address, rows: Rows) -> None:
        if first.sheet in self._copied:
            values = [[self._to_engine(cell) for cell in row] for row in rows]
            self._engine.set_values_batch(first.sheet, first.row, first.column, values)

    def evaluate(self, nodes: list[Node], cell: Address) -> Rows:
        self._cell, self._given_arrays, self._padding = cell, [], Padding()
        while True:
            lifted_so_far = len(self._given_arrays)
            result = self._attempt(nodes)
            if len(self._given_arrays) == lifted_so_far and not self._padding.unequal:
                break
        if self._refusal:
            raise self._refusal
        rows = result if isinstance(result, list) else [[result]]
        return [[0.0 if each is None else each for each in row] for row in rows]

    def _attempt(self, nodes: list[Node]) -> Result:
        """Is void if it finds a further call to lift, or an array to pad."""
        self._padding.unequal = False
        self.failures, self._result, self._refusal = [], None, None
        self._formula = Translation(self._book, nodes, self._given_arrays)
        outermost = sole(nodes)
        ours = isinstance(outermost, Call) and outermost.is_ours
        text = self._formula.text if ours else f"XLMORT_KEEP({self._formula.text})"
        for sheet in self._formula.sheets:
            self.copy_sheet(sheet)
        return self._run(text, self._cell) or (self._result if ours else _from_engine(self._result))

    def _run(self, formula: str, cell: Address) -> Cell:
        """Gives the error, if one stops the formula before its result can be kept."""
        try:
            self._engine.set_formula(cell.sheet, cell.row, cell.column, f"={formula}")
            outcome = self._engine.evaluate_cell(cell.sheet, cell.row, cell.column)
        except Exception as problem:  # formualizer's exceptions share no narrower base
            raise XlmortError(f"The formula cannot be calculated here: {problem}") from None
        finally:
            self._engine.set_value(cell.sheet, cell.row, cell.column, None)
        return _cell_from_engine(outcome) if isinstance(outcome, dict) else None

    def _one_value(self, number: float, value: Any) -> Any:
        rows, call = as_array(value), self._formula.calls[int(number)]
        if len(rows) * len(rows[0]) > 1:
            known = any(call is each for each in self._formula.given_arrays)
            if call.name in GIVE_REFERENCES and not known:
                self._given_arrays.append(call)
            else:
                self._refusal = refusal(f"{call.name} of an array", "Give one value at a time.")
        return rows[0][0]

    def _one_line(self, rows: float, columns: float, number: Any) -> Any:
        if all(isinstance(each, int | float) and each > 1 for each in (rows, columns)):
            cure = "Give both, with 0 for all."
            self._refusal = refusal("INDEX of a table by a row without a column", cure)
        return number

    def _address(self, text: Any) -> Any:
        """For INDIRECT, since formualizer knows no names, tables or spills."""
        if not isinstance(text, str):
            return text
        try:
            found = sole(parse(self._book, text, self._cell))
        except XlmortError as problem:
            self._refusal = problem if "[" in text else self._refusal
            return text
        return str(self._book.settled(found) or text) if isinstance(found, Reference) else text

    def _call(self, number: float, *computed: Any) -> Any:
        call = self._formula.calls[int(number)]
        caller = self._cell if call is sole(self._formula.nodes) else None
        result: Result
        try:
            result = answer(call.name, *self._arguments(call, computed), caller)
        except XlmortError as problem:
            result = CellError("#VALUE!", f"{call.name}: {problem}")
        rows = result if isinstance(result, list) else [[result]]
        if caller is not None:
            self._result = result
            return 0
        self.failures += [cell for row in rows for cell in row if isinstance(cell, CellError)]
        values = [[self._to_engine(cell) for cell in row] for row in rows]
        return values if isinstance(result, list) else values[0][0]

    def _arguments(
        self, call: Call, computed: Sequence[Any]
    ) -> tuple[list[Result], list[Address | None]]:
        values: list[Result] = []
        origins: list[Address | None] = []
        remaining = iter(computed)
        for argument in [] if call.arguments == [[]] else call.arguments:
            if isinstance(reference := sole(argument), Reference):
                values.append(self._book.rows(reference))
                origins.append(reference.first)
            else:
                values.append(_from_engine(next(remaining)) if is_computed(argument) else None)
                origins.append(None)
        return values, origins

    def _keep(self, value: Any) -> int:
        self._result = value
        return 0

    def _to_engine(self, cell: Cell) -> Any:
        if isinstance(cell, CellError):
            return {"type": "Error", "kind": _KINDS.get(cell.code, "Value"), "message": cell.reason}
        if isinstance(cell, datetime.date):
            return self._book.serial(cell)
        return float(cell) if type(cell) is int else cell


def _from_engine(value: Any) -> Result:
    if not isinstance(value, list):
        return _cell_from_engine(value)
    rows = [[_cell_from_engine(cell) for cell in row] for row in value]
    return rows if rows and rows[0] else CellError("#CALC!", "The result is an empty array.")


def _cell_from_engine(value: Any) -> Cell:
    if isinstance(value, dict):
        return CellError(_CODES.get(value.get("kind", ""), "#VALUE!"), value.get("message") or "")
    if isinstance(value, float) and not math.isfinite(value):
        return CellError("#NUM!")
    cell: Cell = value
    return cell
