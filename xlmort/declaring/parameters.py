"""One argument or option, as its annotation, its default and a docstring declare it."""

import datetime
import enum
import types
import typing
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from xlmort.blocks.block import Block
from xlmort.declaring.docstrings import with_terms
from xlmort.declaring.kinds import Choice, Date, Flag, Instance, Kind, Number, Span, Text, Whole
from xlmort.declaring.per_life import PerLife, PerLifeNumbers
from xlmort.declaring.tables import BlockOf, TableOf
from xlmort.tables import experience
from xlmort.tables.source import Source
from xlmort.wording import Words, phrase, python_text


class Only(enum.Enum):
    """Marks a parameter that one host lacks. It keeps its default there."""

    PYTHON = enum.auto()
    FORMULAS = enum.auto()


PYTHON_ONLY, FORMULAS_ONLY = Only.PYTHON, Only.FORMULAS
REQUIRED: Any = object()

_USUAL_KINDS: dict[object, Kind] = {
    bool: Flag(),
    str: Text(),
    int: Whole(),
    float: Number(),
    experience.Span: Span(),
    datetime.date: Date(),
    Source: TableOf(),
    Block: BlockOf(),
    PerLife: PerLifeNumbers(),
}
"""For an annotation that names no kind of its own."""


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: Kind
    default: Any
    meaning: str
    only: Only | None = None

    @classmethod
    def declared(cls, name: str, annotation: object, default: Any, meaning: str) -> "Parameter":
        """Text in an `Annotated` is the meaning of a shared type, unless a docstring gives one."""
        members, marks = _unpacked(annotation)
        texts = [mark for mark in marks if isinstance(mark, str)]
        only = next((mark for mark in marks if isinstance(mark, Only)), None)
        kind = _kind(members, marks)
        if default is not None and default is not REQUIRED:
            default = kind.read(default)  # so that leaving it out is the same as giving it
        return cls(name, kind, default, meaning or "".join(texts[-1:]), only)

    def shared_with(self, other: "Parameter") -> "Parameter":
        """One option of two groups takes the words of both, and a default only if they agree."""
        kind = self.kind
        if isinstance(kind, Choice) and isinstance(other.kind, Choice):
            kind = replace(kind, words=list(dict.fromkeys([*kind.words, *other.kind.words])))
        return replace(
            self, kind=kind, default=self.default if self.default == other.default else None
        )

    @property
    def key(self) -> str:
        """Its name in a formula, where `lambda` needs no underscore."""
        return self.name.removesuffix("_")

    @property
    def optional(self) -> bool:
        return self.default is not REQUIRED

    @property
    def help(self) -> Words:
        """The meaning, then the range and the default."""
        text = with_terms(f"{self.meaning} {self.kind.bounds()}")
        if self.default is None or not self.optional or isinstance(self.kind, Instance):
            return text
        shown = list(self.default) if self.default == () else self.default
        return (
            text + " Default " + phrase(self.kind.as_text(self.default), python_text(shown)) + "."
        )


def _unpacked(annotation: object) -> tuple[list[Any], list[Any]]:
    """The members of a union, and whatever is annotated on it or on them."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        members, marks = _unpacked(arguments[0])
        return members, [*marks, *arguments[1:]]
    if origin in (typing.Union, types.UnionType):
        parts = [_unpacked(each) for each in arguments if each is not types.NoneType]
        return [x for members, _ in parts for x in members], [
            x for _, marks in parts for x in marks
        ]
    return [annotation], []


def _kind(members: Sequence[Any], marks: Sequence[Any]) -> Kind:
    literals = [each for each in members if typing.get_origin(each) is Literal]
    words = [word for each in literals for word in typing.get_args(each)]
    others = [each for each in members if each not in literals]
    choice = next((mark for mark in marks if isinstance(mark, Choice)), Choice())
    kinds = [mark for mark in marks if isinstance(mark, Kind) and mark is not choice]
    kind = None
    if others:
        kind = kinds[-1] if kinds else _USUAL_KINDS.get(others[0]) or Instance(others[0])
    if kind is None or words or choice.others:
        return replace(choice, words=words, otherwise=kind)
    return kind
