"""Rewrites a formula so that formualizer gives what Excel would.

The XLMORT_ functions are the evaluator's. Those that concern one call are given its number.
"""

import re
from dataclasses import replace
from functools import cached_property
from itertools import count
from operator import itemgetter

from xlmort.calculator.arrays import ARGUMENT_COUNTS
from xlmort.calculator.book import Book
from xlmort.calculator.formulas import Call, Node, sole, walk
from xlmort.calculator.lifting import may_be_array, needs_lifting, takes_one_value
from xlmort.calculator.references import Position, Reference
from xlmort.calculator.vetting import check_gives_reference, vetted
from xlmort.cells import registry
from xlmort.cells.addresses import LAST_COLUMN, LAST_ROW

_NUMBERINGS = {
    "ROW": "SEQUENCE(ROWS({0}),1,MIN(ROW({0})))",
    "COLUMN": "SEQUENCE(1,COLUMNS({0}),MIN(COLUMN({0})))",
}
"""Of a range, formualizer gives only the first row or column."""
_PAIRING = {"CORREL", "IF", "IFERROR", "INTERCEPT", "LET", "RSQ", "SLOPE", *ARGUMENT_COUNTS}
_LOOKUPS = ("LOOKUP", "SORTBY", "XLOOKUP")
_ROUNDING_OPERATORS = (("=", "<>", "<", ">", "<=", ">="), ("&",))
"""These see 15 digits of a number. They bind more loosely than all others, the first most so."""


def is_computed(argument: list[Node]) -> bool:
    return bool(argument) and not isinstance(sole(argument), Reference)


def _joined(texts: list[str]) -> str:
    for operators in _ROUNDING_OPERATORS:
        if splits := [at for at, text in enumerate(texts) if text in operators]:
            joined, start = "", 0
            for at in splits:
                joined += _rounded(_joined(texts[start:at])) + texts[at]
                start = at + 1
            return joined + _rounded(_joined(texts[start:]))
    return "".join(texts)


def _rounded(text: str) -> str:
    return text if re.fullmatch(r'"[^"]*"|[0-9]+', text) else f"XLMORT_DIGITS({text})"


class Translation:
    """`given_arrays` are the calls to lift, beyond those whose text shows the need."""

    def __init__(self, book: Book, nodes: list[Node], given_arrays: list[Call]) -> None:
        self._book, self.nodes, self.given_arrays = book, nodes, list(given_arrays)
        self.calls: list[Call] = []
        self.sheets: set[str] = set()
        """The sheets whose values formualizer needs."""
        self._groups = count()
        self.text = self._text(nodes)

    def _text(self, nodes: list[Node], by_member: bool = False) -> str:
        """With `by_member`, the result is to be paired with another array."""
        operands: list[list[Node]] = []
        for at, node in enumerate(nodes):
            if at and ":" in (node, nodes[at - 1]):
                operands[-1].append(node)
            else:
                operands.append([node])
        alone = len(operands) == 1
        texts = [
            self._node_text(each[0], by_member or not alone)
            if len(each) == 1
            else self._range_text(each, alone)
            for each in operands
        ]
        return _joined(self._padded(texts, operands))

    def _range_text(self, nodes: list[Node], alone: bool) -> str:
        """Such as B2:INDEX(...), on which formualizer does no arithmetic until it is values."""
        for end in nodes[::2]:
            check_gives_reference(end)
        text = "".join(self._node_text(node, False) for node in nodes)
        return text if alone else f"XLMORT_PAD({next(self._groups)},{text})"

    def _padded(self, texts: list[str], operands: list[list[Node]]) -> list[str]:
        arrays, group = list(map(may_be_array, operands)), next(self._groups)
        return [
            f"XLMORT_PAD({group},{text})" if is_array and sum(arrays) > 1 else text
            for text, is_array in zip(texts, arrays, strict=True)
        ]

    def _node_text(self, node: Node, by_member: bool) -> str:
        if isinstance(node, str):
            return node
        if isinstance(node, Call):
            return self._our_call(node) if node.is_ours else self._excels_call(node, by_member)
        self.sheets.add(node.sheet)
        settled = self._book.settled(node)
        if settled and by_member:
            area = settled.area
            if area.last_row == LAST_ROW:
                area = replace(area, last_row=max(area.row, self._last_used[0]))
            if area.last_column == LAST_COLUMN:
                area = replace(area, last_column=max(area.column, self._last_used[1]))
            settled = replace(settled, area=area)
        return str(settled or "#REF!")

    @cached_property
    def _last_used(self) -> Position:
        """Where whole columns and rows end when they are paired: all at the same place."""
        sheets = {
            node.sheet
            for node in walk(self.nodes)
            if isinstance(node, Reference)
            and (node.area.last_row == LAST_ROW or node.area.last_column == LAST_COLUMN)
        }
        used = [(1, 1), *(at for sheet in sheets for at in self._book.grid(sheet).cells)]
        return max(used)[0], max(map(itemgetter(1), used))

    def _number(self, call: Call) -> int:
        self.calls.append(call)
        return len(self.calls) - 1

    def _our_call(self, call: Call) -> str:
        registry.find(call.name)
        computed = [self._text(each) for each in call.arguments if is_computed(each)]
        return f"XLMORT_CALL({','.join([str(self._number(call)), *computed])})"

    def _excels_call(self, written: Call, by_member: bool) -> str:
        call = vetted(self._book, written)
        name = call.name
        lifting = needs_lifting(call) or any(written is each for each in self.given_arrays)
        only = sole(call.arguments[0])
        if name in ("ROWS", "COLUMNS") and isinstance(only, Reference):
            return f"{name}({self._text([only])})"
        pairs = name in _PAIRING or (
            name in _LOOKUPS and any(map(is_computed, call.arguments[1:3]))
        )
        by_member = lifting or pairs or (by_member and not name)
        texts = [self._text(argument, by_member) for argument in call.arguments]
        if name in ("IF", "IFERROR") and may_be_array(call.arguments[0]):
            texts = self._padded(texts, call.arguments)
        if name in ("CONCAT", "CONCATENATE", "INT", "TEXTJOIN"):
            texts = [text and _rounded(text) for text in texts]
        for position, argument in enumerate(call.arguments):
            if takes_one_value(call, position, lifting) and may_be_array(argument):
                texts[position] = f"XLMORT_ONE({self._number(written)},{texts[position]})"
        if name == "INDEX" and len(texts) == 2:
            texts[1] = f"XLMORT_LINE(ROWS({texts[0]}),COLUMNS({texts[0]}),{texts[1]})"
        if name == "INDIRECT":
            texts[0] = f"XLMORT_ADDRESS({texts[0]})"
        arguments = ",".join(texts)
        if lifting:
            return f'XLMORT_LIFT("{name}",{arguments})'
        if name in ARGUMENT_COUNTS:
            return f'XLMORT_ARRAY("{name}",{arguments})'
        if name in _NUMBERINGS and arguments and not getattr(only, "is_cell", False):
            column = self._text(call.arguments[0], by_member=name == "ROW")
            return _NUMBERINGS[name].format(column)
        return f"{{{arguments}}}" if name == "{" else f"{name}({arguments})"
