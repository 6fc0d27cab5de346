"""Evaluates one formula at a time on formualizer, which holds a copy of every value.

The results are placed by us, since formualizer spills at most 10,000 cells and has no spill of one
cell. Ranges go to our functions straight from the book, with their addresses, dates and reasons,
and an omitted argument never reaches formualizer, which would make it 0.
"""

import datetime
import math
import re
from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import formualizer
import numpy as np

from xlmort.errors import XlmortError
from xlmort.excel import registry
from xlmort.excel.answers import answer
from xlmort.excel.calculator.book import Book
from xlmort.excel.calculator.formulas import Call, Node, sole
from xlmort.excel.calculator.lifting import lifted, needs_lifting
from xlmort.excel.calculator.references import Reference
from xlmort.excel.cells import Address, Cell, CellError, Result, Rows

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
_NUMBERINGS = {
    "ROW": "SEQUENCE(ROWS({0}),1,MIN(ROW({0})))",
    "COLUMN": "SEQUENCE(1,COLUMNS({0}),MIN(COLUMN({0})))",
}
"""Of a range, formualizer gives only the first row or column."""


class Evaluator:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._calls: list[tuple[Call, Address | None]] = []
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
        self._engine.register_function("SINGLE", _first, allow_override_builtin=True)
        self._engine.register_function("MMULT", _matrix_product, allow_override_builtin=True)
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
        self._calls, self.failures, self._result = [], [], None
        outermost = sole(nodes)
        if isinstance(outermost, Call) and outermost.is_ours:
            result: Result = self._run(self._our_call(outermost, cell), cell) or self._result
        else:
            failure = self._run(f"XLMORT_KEEP({self._text(nodes)})", cell)
            result = failure or _from_engine(self._result)
        rows = result if isinstance(result, list) else [[result]]
        return [[0.0 if each is None else each for each in row] for row in rows]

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

    def _text(self, nodes: list[Node]) -> str:
        return "".join(map(self._node_text, nodes))

    def _node_text(self, node: Node) -> str:
        if isinstance(node, str):
            return node
        if isinstance(node, Reference):
            self.copy_sheet(node.sheet)
            return str(self._book.settled(node) or "#REF!")
        if node.is_ours:
            return self._our_call(node, None)
        arguments = ",".join(map(self._text, node.arguments))
        if _is_unknown(node.name):  # or IFERROR would hide it, and give a wrong number
            raise XlmortError(f"{node.name[:60]} cannot be calculated without Excel.")
        if needs_lifting(node):
            return f'XLMORT_LIFT("{node.name}",{arguments})'
        only = sole(node.arguments[0])
        if node.name in _NUMBERINGS and arguments and not getattr(only, "is_cell", False):
            return _NUMBERINGS[node.name].format(arguments)
        return f"{{{arguments}}}" if node.name == "{" else f"{node.name}({arguments})"

    def _our_call(self, call: Call, caller: Address | None) -> str:
        registry.find(call.name)
        self._calls.append((call, caller))
        number = len(self._calls) - 1
        computed = [self._text(each) for each in call.arguments if _is_computed(each)]
        return f"XLMORT_CALL({','.join([str(number), *computed])})"

    def _call(self, number: float, *computed: Any) -> Any:
        call, caller = self._calls[int(number)]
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
                values.append(_from_engine(next(remaining)) if argument else None)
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


@cache
def _is_unknown(function: str) -> bool:
    if function == "MMULT":
        return False
    if not re.fullmatch(r"[^\W\d][\w.]*", function) or function.startswith(("_xlpm.", "SINGLE")):
        return False
    trial = formualizer.Workbook()
    trial.add_sheet("trial")
    trial.set_formula("trial", 1, 1, f"={function}(1)")
    outcome = trial.evaluate_cell("trial", 1, 1)
    return isinstance(outcome, dict) and outcome.get("kind") == "Name"


def _is_computed(argument: list[Node]) -> bool:
    return bool(argument) and not isinstance(sole(argument), Reference)


def _first(value: Any) -> Any:
    return value[0][0] if isinstance(value, list) else value


def _matrix_product(*factors: Any) -> Any:
    """Excel's MMULT, which formualizer lacks."""
    left, right = (each if isinstance(each, list) else [[each]] for each in factors)
    cells = [cell for row in (*left, *right) for cell in row]
    if error := next((cell for cell in cells if isinstance(cell, dict)), None):
        return error
    if len(left[0]) != len(right) or not {type(cell) for cell in cells} <= {int, float}:
        reason = "MMULT needs only numbers, and as many columns in the first as rows in the second."
        return {"type": "Error", "kind": "Value", "message": reason}
    return (np.array(left, dtype=float) @ np.array(right, dtype=float)).tolist()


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
