"""Calculates every formula of a book in the order of its dependencies, and places the spills."""

import bisect
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from xlmort import limits
from xlmort.calculator.book import Book, StoredFormula
from xlmort.calculator.evaluator import Evaluator
from xlmort.calculator.formulas import Call, Node, parse, sole, walk
from xlmort.calculator.references import Reference, overlap, positions
from xlmort.cells.addresses import LAST_COLUMN, LAST_ROW, Address, Area
from xlmort.errors import XlmortError
from xlmort.tables.values import Cell, CellError, Rows

_MOST_PASSES = 50
_CIRCULAR = "The formula is part of a circular reference. Break the circle."
_RANGE_AS_VALUE = CellError(
    "#VALUE!",
    "The formula uses a range as one value. Enter it again in Excel 2021 or later, with @ where "
    "one cell is meant.",
)
_TOTALS = ("AND", "AVERAGE", "COUNT", "MAX", "MEDIAN", "MIN", "OR", "PRODUCT", "SUM")
_MEANINGS = {
    "#DIV/0!": "The formula divides by zero.",
    "#NAME?": "The formula uses a name that is not defined.",
    "#REF!": "The formula refers to cells that do not exist.",
    "#N/A": "The formula looks for a value that is not there.",
    "#NUM!": "The formula gives a number that is too large, or undefined.",
}


@dataclass(eq=False)
class _Job:
    cell: Address
    stored: StoredFormula
    nodes: list[Node] = field(default_factory=list)
    reads: list[Reference] = field(default_factory=list)
    roams: bool = False
    """Whether it may read cells that it does not name, as OFFSET and INDIRECT do."""
    fault: CellError | None = None
    result: Rows | None = None


def calculate(book: Book) -> None:
    """Fill in the result of every formula.

    The extent of a spill is known only once it is calculated. So when one lands on cells that an
    earlier formula has read, the pass is repeated; our functions then answer from their cache.
    """
    jobs = _in_order(_jobs(book))
    evaluator = Evaluator(book)
    roaming = any(job.roams for job in jobs)
    if roaming:
        for grid in book.sheets.values():
            evaluator.copy_sheet(grid.name)
    for _ in range(_MOST_PASSES):
        unsettled = None
        read: dict[str, set[Area]] = defaultdict(set)
        for job in jobs:
            for reference in job.reads:
                read[reference.sheet].add(reference.area)
            before = job.stored.area
            if _update(book, evaluator, job):
                spills = {before, job.stored.area} - {Area.cell(job.cell.row, job.cell.column)}
                late = (overlap(spill, area) for spill in spills for area in read[job.cell.sheet])
                if roaming or any(late):
                    unsettled = job.cell
        if unsettled is None:
            return
    raise XlmortError(f"{unsettled} changes each time it is calculated. Break the circle.")


def _jobs(book: Book) -> list[_Job]:
    jobs = {}
    for grid in book.sheets.values():
        for at, stored in grid.formulas.items():
            job = _Job(Address(grid.name, *at), stored)
            jobs[job.cell] = job
            try:
                job.nodes = parse(book, stored.text, job.cell, stored.shift)
            except XlmortError as problem:
                job.fault = CellError("#NAME?", str(problem))
    for job in jobs.values():
        for node in walk(job.nodes):
            source = jobs.get(node.first) if isinstance(node, Reference) and node.spill else None
            if source and source.stored.kind == "plain":
                source.stored.kind = "spilling"
    for job in jobs.values():
        if job.stored.kind == "plain" and ":" not in job.nodes:
            job.nodes = [_intersected(node, job.cell) for node in job.nodes]
            if _totals_one_value(job.nodes):
                job.fault = _RANGE_AS_VALUE
        job.reads = [node for node in walk(job.nodes) if isinstance(node, Reference)]
        job.roams = any(map(_roams, walk(job.nodes)))
    return list(jobs.values())


def _intersected(node: Node, cell: Address) -> Node:
    """Outside a function, a range in a plain formula means the cell in line with it."""
    if isinstance(node, Reference) and not node.spill:
        return node.intersected(cell) or "#VALUE!"
    return node


def _totals_one_value(nodes: list[Node], takes_value: bool = False) -> bool:
    """As in a plain SUM(A1:A9*B1:B9), where Excel takes one cell of each range."""
    takes_value = (takes_value or len(nodes) > 1) and ":" not in nodes
    for node in nodes:
        if isinstance(node, Reference) and takes_value and not (node.is_cell or node.spill):
            return True
        if isinstance(node, Call) and node.name in ("", "ABS", "EXP", "IF", "LN", *_TOTALS):
            for position, argument in enumerate(node.arguments):
                passes_on = node.name == "" or (node.name == "IF" and position > 0)
                if _totals_one_value(
                    argument, takes_value if passes_on else node.name not in _TOTALS
                ):
                    return True
    return False


def _roams(node: Node) -> bool:
    if isinstance(node, Call):
        return node.name in ("OFFSET", "INDIRECT")
    return node == ":"


def _in_order(jobs: list[_Job]) -> list[_Job]:
    """Each formula after those that it reads, depth first but without recursion."""
    columns: dict[str, dict[int, list[_Job]]] = defaultdict(lambda: defaultdict(list))
    for job in sorted(jobs, key=lambda job: job.cell.row):
        columns[job.cell.sheet][job.cell.column].append(job)

    def precedents(job: _Job) -> Iterator[_Job]:
        for reference in job.reads:
            area = reference.area
            for column, held in columns[reference.sheet].items():
                if area.column <= column <= area.last_column:
                    first = bisect.bisect_left(held, area.row, key=lambda each: each.cell.row)
                    last = bisect.bisect_right(held, area.last_row, key=lambda each: each.cell.row)
                    yield from held[first:last]

    done: dict[_Job, None] = {}
    for start in jobs:
        path = {} if start in done else {start: precedents(start)}
        while path:
            job = next(reversed(path))
            following = next((each for each in path[job] if each not in done), None)
            if following is None:
                done[path.popitem()[0]] = None
            elif following in path:
                job.fault = following.fault = CellError("#REF!", _CIRCULAR)
            else:
                path[following] = precedents(following)
    return list(done)


def _update(book: Book, evaluator: Evaluator, job: _Job) -> bool:
    """Calculate one formula and place its result. Says whether that changed."""
    rows = _shaped(book, job, _evaluated(book, evaluator, job))
    if rows == job.result:
        evaluator.put(job.cell, [rows[0][:1]])
        return False
    cells = book.grid(job.cell.sheet).cells
    if job.result is not None:
        for position in positions(job.stored.area):
            del cells[position]
        evaluator.put(job.cell, [[None] * len(job.result[0])] * len(job.result))
    job.result, job.stored.area = rows, _extent(job.cell, rows)
    cells.update(zip(positions(job.stored.area), (c for row in rows for c in row), strict=True))
    evaluator.put(job.cell, rows)
    return True


def _evaluated(book: Book, evaluator: Evaluator, job: _Job) -> Rows:
    if job.fault:
        return [[job.fault]]
    try:
        rows = evaluator.evaluate(job.nodes, job.cell)
        limits.RESULT_CELLS.check(len(rows) * len(rows[0]))
    except XlmortError as problem:
        return [[CellError("#NAME?", str(problem))]]
    reasons: dict[str, str] = {}

    def explained(error: CellError) -> Cell:
        if error.code not in reasons:
            reasons[error.code] = _reason(book, job, error.code, evaluator.failures)
        return CellError(error.code, reasons[error.code])

    return [
        [explained(c) if isinstance(c, CellError) and not c.reason else c for c in row]
        for row in rows
    ]


def _reason(book: Book, job: _Job, code: str, failures: list[CellError]) -> str:
    """For an error that has passed through Excel's own functions, and so lost its reason."""
    for failure in failures:
        if failure.code == code:
            return failure.reason
    for reference in job.reads:
        for row, cells in enumerate(book.rows(reference)):
            for column, cell in enumerate(cells):
                if isinstance(cell, CellError) and cell.code == code:
                    return f"It comes from {reference.first.offset(row, column)}. Mend that first."
    return _MEANINGS.get(code, "The formula is given a value of the wrong kind.")


def _shaped(book: Book, job: _Job, rows: Rows) -> Rows:
    height, width, area = len(rows), len(rows[0]), job.stored.area
    if job.stored.kind == "legacy array":
        beyond = CellError("#N/A", "The array formula covers more cells than its result has.")
        return [
            [
                beyond
                if 1 < height <= row or 1 < width <= column
                else rows[row % height][column % width]
                for column in range(area.last_column - area.column + 1)
            ]
            for row in range(area.last_row - area.row + 1)
        ]
    if height * width == 1:
        return rows
    if job.stored.kind == "plain":
        outermost = sole(job.nodes)
        ours = isinstance(outermost, Call) and outermost.is_ours
        if ours or all(reference.is_cell for reference in job.reads):
            return [rows[0][:1]]
        return [[_RANGE_AS_VALUE]]
    obstacle = _obstacle(book, job, _extent(job.cell, rows))
    if obstacle is None:
        return rows
    first = rows[0][0]
    also = f" {first.reason}" if isinstance(first, CellError) else ""
    reason = f"The result needs {height} by {width} cells, but {obstacle} is in the way.{also}"
    return [[CellError("#SPILL!", reason)]]


def _obstacle(book: Book, job: _Job, area: Area) -> str | None:
    if area.last_row > LAST_ROW or area.last_column > LAST_COLUMN:
        return "the edge of the sheet"
    grid, own = book.grid(job.cell.sheet), set(positions(job.stored.area))
    for at in positions(area):
        if (at in grid.cells or at in grid.formulas) and at not in own:
            return str(Address(grid.name, *at))
    return "a merged cell" if any(overlap(area, merged) for merged in grid.merged) else None


def _extent(cell: Address, rows: Rows) -> Area:
    return Area(cell.row, cell.column, cell.row + len(rows) - 1, cell.column + len(rows[0]) - 1)
