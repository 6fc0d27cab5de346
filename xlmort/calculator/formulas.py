"""Parses a formula just far enough to know its calls and the cells that it reads."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

import formualizer

from xlmort.calculator.book import Book
from xlmort.calculator.references import Position, Reference, parse_area, split_sheet
from xlmort.cells.addresses import Address, Area
from xlmort.errors import XlmortError

_OURS = re.compile(r"(?:.*!|_xll\.|_xludf\.)?(MORT_\w+)", re.IGNORECASE | re.DOTALL)
_STRUCTURED = re.compile(r"([^\[\]]+)(?:\[(.*)\])?", re.DOTALL)
_MOST_TOKENS, _DEEPEST = 50_000, 100


@dataclass(frozen=True)
class Call:
    """A function and its arguments, of which an omitted one is empty. Brackets have no name."""

    name: str
    arguments: list[list["Node"]]

    @property
    def is_ours(self) -> bool:
        return self.name.startswith("MORT_")


Node: TypeAlias = str | Reference | Call


def parse(book: Book, text: str, cell: Address, shift: Position = (0, 0)) -> list[Node]:
    """The formula at `cell`, with names and table columns replaced by what they stand for."""
    return _Parser(book, cell).formula(text, shift, depth=0)


def walk(nodes: list[Node]) -> Iterator[Node]:
    for node in nodes:
        yield node
        if isinstance(node, Call):
            for argument in node.arguments:
                yield from walk(argument)


def sole(nodes: list[Node]) -> Node | None:
    return nodes[0] if len(nodes) == 1 else None


class _Parser:
    def __init__(self, book: Book, cell: Address) -> None:
        self.book, self.cell = book, cell
        self.tokens = 0

    def formula(self, text: str, shift: Position, depth: int) -> list[Node]:
        try:
            tokens = formualizer.tokenize("=" + text.removeprefix("=")).tokens()
        except (formualizer.TokenizerError, ValueError):
            raise XlmortError("The formula cannot be read.", "Enter it again in Excel.") from None
        self.tokens += len(tokens)
        calls = [Call("", [[]])]
        for token in tokens:
            if self.tokens > _MOST_TOKENS or depth + len(calls) > _DEEPEST:
                raise XlmortError("The formula nests too deeply, or a name refers to itself.")
            kind, role, nodes = str(token.token_type), str(token.subtype), calls[-1].arguments[-1]
            if role == "Open":
                start, colon, opening = token.value.rpartition(":")
                if _OURS.fullmatch(token.value.removesuffix("(")):
                    opening = token.value
                elif colon:  # as in B2:INDEX(
                    nodes += [self._operand(start, shift, depth + len(calls))] if start else []
                    nodes.append(colon)
                calls.append(Call(_function_name(opening), [[]]))
            elif role == "Close" and len(calls) > 1:
                call = calls.pop()
                calls[-1].arguments[-1].append(self._closed(call))
            elif kind == "Sep" and role == "Arg":
                calls[-1].arguments.append([])
            elif token.value == "#" and nodes and isinstance(nodes[-1], Reference):
                nodes[-1] = replace(nodes[-1], spill=True)
            elif kind == "Operand" and role == "Range":
                nodes.append(self._operand(token.value, shift, depth + len(calls)))
            elif kind != "Whitespace":
                if token.value.strip() in ("", ","):
                    raise XlmortError(
                        "A union or intersection of ranges cannot be calculated without Excel.",
                        "Refer to each range by itself.",
                    )
                nodes.append(token.value)
        if len(calls) > 1:
            raise XlmortError("The formula lacks a closing bracket.", "Enter it again in Excel.")
        return calls[0].arguments[0] if len(calls[0].arguments) == 1 else [calls[0]]

    def _closed(self, call: Call) -> Node:
        only = sole(call.arguments[0]) if len(call.arguments) == 1 else None
        if isinstance(only, Reference):
            if call.name == "ANCHORARRAY":
                return replace(only, spill=True)
            if call.name == "SINGLE" and not only.spill:
                return only.intersected(self.cell) or "#VALUE!"
        return call

    def _operand(self, text: str, shift: Position, depth: int) -> Node:
        sheet, rest = split_sheet(text.removeprefix("[0]!"))
        scope = (sheet or self.cell.sheet).lower()
        if scope not in self.book.sheets:
            if scope.startswith("["):
                raise XlmortError(f"{text[:60]} is in another workbook.", "Copy it into this one.")
            if ":" in scope and "!" not in scope and scope.split(":")[0] in self.book.sheets:
                raise XlmortError(f"{text[:60]} spans sheets.", "Refer to each sheet by itself.")
            return text
        if area := parse_area(rest, shift):
            return Reference(self.book.grid(scope).name, area)
        for key in ((scope, rest.lower()), (None, rest.lower())):
            if key in self.book.names:
                from_a1 = (self.cell.row - 1, self.cell.column - 1)
                nodes = self.formula(self.book.names[key], from_a1, depth)
                return sole(nodes) or Call("", [nodes])
        if part := self._table_part(rest):
            return part
        if re.search(r"[:\[]", rest):  # or IFERROR would hide that it was not understood
            raise XlmortError(f"{text[:60]} cannot be found without Excel.", "Give its address.")
        return text

    def _table_part(self, text: str) -> Reference | None:
        """`Policies`, `Policies[#All]`, `Policies[[#This Row],[age]]` and the like."""
        match = _STRUCTURED.fullmatch(text.lower())
        if match is None or (table := self.book.tables.get(match[1])) is None:
            return None
        inner, whole = match[2] or "", table.reference.area
        items = re.findall(r"\[((?:'.|[^\]])*)\]", inner) or ([inner] if inner else [])
        body = (whole.row + table.header_rows, whole.last_row - table.total_rows)
        bands = {
            "#all": (whole.row, whole.last_row),
            "#data": body,
            "#headers": (whole.row, whole.row),
            "#totals": (whole.last_row, whole.last_row),
            "#this row": (self.cell.row, self.cell.row),
        }
        if (items[:1], table.total_rows) == (["#totals"], 0):
            return None
        rows = [row for item in items if item in bands for row in bands[item]] or list(body)
        names = [re.sub("'(.)", r"\1", item) for item in items if item not in bands]
        if not set(names) <= set(table.columns):
            return None
        columns = [whole.column + table.columns.index(name) for name in names or table.columns]
        return replace(table.reference, area=Area(min(rows), min(columns), max(rows), max(columns)))


def _function_name(opening: str) -> str:
    """Without the prefixes of a file, or the path of the add-in. An array constant's is `{`."""
    name = opening.removesuffix("(")
    if ours := _OURS.fullmatch(name):
        return ours[1].upper()
    name = re.sub(r"^(_xlfn\.|_xlws\.)+", "", name)
    return name if name.startswith("_xlpm.") else name.upper()
