"""Which column plays which part: as the user says, or else as its header and contents show."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from xlmort.errors import XlmortError, listing, option_error, suggest
from xlmort.records import labels
from xlmort.records.columns import Column, is_number, label
from xlmort.records.matching import Match, is_named, match_column, unit_of
from xlmort.records.released import released_role
from xlmort.records.roles import OTHER_NAMES, REPEATABLE, ROLES, STUDY
from xlmort.records.words import words_of
from xlmort.tables.outline import filled
from xlmort.tables.spelling import header_key, usual_name
from xlmort.tables.values import show
from xlmort.wording import setting

_ROWS_SEARCHED = 60
IGNORE, UNKNOWN = "ignore", "?"
_STANDS_FOR = {"status": ("category",), "term": ("original_term",), "policy": ("member",)}
"""What is said of a role is said of these too."""


@dataclass(frozen=True)
class Said:
    """What the user says of the records.

    `columns` gives the header of a role such as `amount` or `amount_monthly`, or `none` for a role
    or a header. `labels` gives meanings, and `assumed` the values of roles where the records have
    none. `classes` are the columns that choose tables. `mapped` and `mapped_labels` are a mapping's
    rows: the role and unit of each header, and the meaning of each header's labels.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    assumed: Mapping[str, str] = field(default_factory=dict)
    classes: Sequence[str] = ()
    mapped: Mapping[str, tuple[str, str]] | None = None
    mapped_labels: Mapping[tuple[str, str], str] = field(default_factory=dict)


@dataclass(frozen=True)
class Reading:
    """How a column is read. `released` is true of a header that release 0.2.0 read."""

    role: str
    unit: str = ""
    stated: bool = False
    released: bool = False
    unit_stated: bool = False

    @property
    def is_guessed(self) -> bool:
        return not (self.stated or self.released)


@dataclass(eq=False)
class Layout:
    """Columns go by their positions. `unread` holds what the others' headers suggest, if anything.

    `file` is the kind of file, on which the meaning of some labels turns. `sexes` holds what
    letters such as H mean in the columns that have them.
    """

    headers: Sequence[str]
    use: str
    said: Said
    readings: dict[int, Reading] = field(default_factory=dict)
    unread: dict[int, Match | None] = field(default_factory=dict)
    declined: set[str] = field(default_factory=set)
    file: str = labels.IN_A_STUDY
    sexes: dict[int, dict[str, str]] = field(default_factory=dict)

    @property
    def roles(self) -> dict[str, int]:
        """The first column of each role that bears on this use."""
        found = reversed(self.readings.items())
        first = {x.role: position for position, x in found if self.use in ROLES[x.role].uses}
        return dict(sorted(first.items(), key=lambda pair: pair[1]))

    def positions(self, role: str) -> list[int]:
        return [position for position, each in self.readings.items() if each.role == role]

    def has(self, *roles: str) -> bool:
        read = (each.role for each in self.readings.values() if each.role in roles)
        return any(self.use in ROLES[role].uses for role in read)

    def gives(self, *roles: str) -> bool:
        return self.has(*roles) or not self.said.assumed.keys().isdisjoint(roles)

    def reading(self, role: str) -> Reading:
        return self.readings[self.roles[role]]

    def words(self, role: str) -> frozenset[str]:
        return words_of(self.headers[self.roles[role]]) if self.has(role) else frozenset()

    def leave(self, position: int, *, suggesting: bool = False) -> None:
        """Do not read a column after all."""
        role = self.readings.pop(position).role
        self.unread[position] = Match(role, True) if suggesting else None

    def find(self, name: str) -> int | None:
        """The column with this header, or else with the role that the name stands for."""
        if self.has(name) and self.reading(name).stated:
            return self.roles[name]
        if (position := position_of(self.headers, name)) is not None:
            return position
        match = match_column(name, (), self.use)
        return self.roles.get(match.role) if match and match.sure else None

    def meaning(self, position: int, value: object, role: str = "") -> str | None:
        """Of a label in a coded column. With a mapping, nothing is guessed."""
        vocabulary, text = ROLES[role or self.readings[position].role].labels, label(value)
        assert vocabulary is not None
        stated = next(filter(None, map(vocabulary.meaning, self.stated(position, text))), None)
        if stated or self.said.mapped is not None:
            return stated
        own = self.sexes.get(position, {})
        return own.get(text.casefold()) or vocabulary.meaning(text, self.file)

    def stated(self, position: int, text: str) -> list[str]:
        """What the option and then the mapping say that a label means."""
        key = labels.label_key(text)
        found = (
            self._stated_labels.get(key),
            self.said.mapped_labels.get((self.keys[position], key)),
        )
        return [each for each in found if each and each != UNKNOWN]

    def lacking(self, role: str, otherwise: str = "") -> XlmortError:
        """The error for a role that is needed."""
        likely = [n for n, match in self.unread.items() if match and match.role == role]
        name = self.names[likely[0]] if likely else "Header"
        for other in (f"original_{role}", "expiry" * (role == "term")):
            if other in ROLES:
                advice = setting(columns={other: name})
                otherwise += f" For {ROLES[other].holds}, add " + advice + "."
        return XlmortError(
            f"it has no column headed {role}. Its headers are: "
            f"{listing(filter(None, self.headers), 30)}.",
            f"Name the one that holds {ROLES[role].holds}, as in "
            + setting(columns={role: name})
            + "."
            + otherwise,
        )

    @cached_property
    def names(self) -> list[str]:
        return names_of(self.headers)

    @cached_property
    def keys(self) -> list[str]:
        """What a mapping knows each column by."""
        return [name.casefold() for name in self.names]

    @cached_property
    def _stated_labels(self) -> dict[str, str]:
        return {labels.label_key(text): meaning for text, meaning in self.said.labels.items()}


def header_row(rows: Sequence[Sequence[object]], use: str) -> int | None:
    """The row that names the most columns, or else the widest. Titles may come before it."""
    widths = [len(filled(rows[n])) for n in range(min(len(rows), _ROWS_SEARCHED))]
    if not any(widths):
        return None
    scores = {}
    for position in range((widest := widths.index(max(widths))) + 1):
        texts = {label(cell) for cell in rows[position]} - {""}
        if 2 * sum(map(is_number, texts)) < len(texts):
            scores[position] = sum(is_named(text, use) for text in texts)
    return max(scores, key=scores.__getitem__) if max(scores.values(), default=0) >= 2 else widest


def find_layout(
    headers: Sequence[str], columns: Mapping[int, Column], use: str, said: Said
) -> Layout:
    layout = Layout(headers, use, said)
    settled = _take_mapping(layout) | _take_columns(layout)
    named = {_role_and_unit(key)[0] for key, name in said.columns.items() if name.lower() != "none"}
    named |= {other for role in named - {"policy"} for other in _STANDS_FOR.get(role, ())}
    rivals: dict[str, list[tuple[int, Match]]] = {}
    for position in (n for n in range(len(headers)) if n not in settled):
        match = match_column(headers[position], columns[position].sample, use)
        is_whole = use == STUDY and "remaining" not in words_of(headers[position])
        if match and match.role == "term" and is_whole:
            match = replace(match, role="original_term")
        if match and match.role in layout.declined:
            continue
        if match and match.sure and match.role in named - {"added_amount"}:
            match = None
        layout.unread[position] = match
        if match and match.sure and said.mapped is None:
            rivals.setdefault(match.role, []).append((position, match))
    for role, found in rivals.items():
        found.sort(key=lambda pair: _rank(headers[pair[0]], pair[1]))
        for position, match in found if role in REPEATABLE else found[:1]:
            unit = unit_of(headers[position], ROLES[role])
            layout.readings[position] = Reading(role, unit, released=match.released)
            del layout.unread[position]
    layout.readings = dict(sorted(layout.readings.items()))
    _check_labels(said)
    return layout


def unused_columns(layout: Layout, used: Collection[int]) -> list[str]:
    return [header for n, header in enumerate(layout.headers) if header and n not in used]


def column_notes(layout: Layout, used: Mapping[int, str]) -> list[str]:
    """`used` gives what each column was read as."""
    read = []
    for position, role in sorted(used.items()):
        header, reading = layout.headers[position], layout.readings.get(position)
        how = f"{role}, {reading.unit}" if reading and reading.unit else role
        read.append(header if header.lower() == how else f"{header} ({how})")
    return [
        f"Columns used: {listing(read, 100)}.",
        f"Columns not used: {listing(unused_columns(layout, used), 100) or 'none'}.",
    ]


def names_of(headers: Sequence[str]) -> list[str]:
    """A name for each column that can stand in an option: without spaces, and only its own."""
    names = [re.sub(r'[\s;:=,"]+', "_", header.strip()) for header in headers]
    keys = [name.casefold() for name in names]
    return [
        name if name and keys.count(key) == 1 else f"column{number}"
        for number, (name, key) in enumerate(zip(names, keys, strict=True), 1)
    ]


def position_of(headers: Sequence[str], name: str) -> int | None:
    names = [each.casefold() for each in names_of(headers)]
    if (own := names_of([name])[0].casefold()) in names:
        return names.index(own)
    if (number := re.fullmatch(r"column([0-9]{1,5})", own)) and 0 < int(number[1]) <= len(headers):
        return int(number[1]) - 1
    for spelling in (header_key, usual_name):
        found = [n for n, each in enumerate(headers) if each and spelling(each) == spelling(name)]
        if len(found) > 1:
            raise XlmortError(f"two columns are called {show(name)}.", "Rename one.")
        if found:
            return found[0]
    return None


def _rank(header: str, match: Match) -> tuple[bool, ...]:
    words, is_exact = words_of(header), usual_name(header) == header_key(match.role)
    merits = ("remaining" in words, match.fits, match.released, is_exact, "year" in words)
    return tuple(not merit for merit in merits)


def _role_and_unit(key: str) -> tuple[str, str]:
    """From `amount`, `amount_monthly` or `added_amount2`. Nothing, if it is no role."""
    key = OTHER_NAMES.get(key.lower(), key.lower())
    for role in sorted(ROLES, key=len, reverse=True):
        match = re.fullmatch(rf"{role}([0-9]*)(?:_(.+))?", key)
        is_known = match and match[2] in (None, *ROLES[role].kind.units)
        if match and is_known and (role in REPEATABLE or not match[1]):
            return role, match[2] or ""
    return "", ""


def _state(layout: Layout, position: int, role: str, unit: str) -> None:
    header = layout.headers[position]
    released = released_role(header, layout.use) == role.removeprefix("original_")
    own = unit or unit_of(header, ROLES[role])
    layout.readings[position] = Reading(role, own, True, released, unit_stated=bool(unit))


def _take_columns(layout: Layout) -> set[int]:
    """Gives the columns that the option settles. It comes before a mapping."""
    settled, headers = set(), layout.headers
    for key, name in sorted(layout.said.columns.items(), key=lambda x: x[1].lower() != "none"):
        role, unit = _role_and_unit(key)
        roles = {role, *_STANDS_FOR.get(role, ())}
        is_none = name.lower() == "none"
        position = position_of(headers, key if is_none else name)
        if not role and (not is_none or position is None):
            choices = [*ROLES, *layout.names * is_none]
            raise option_error("columns", f"{show(key)} is no role.", suggest(key, choices))
        if position is None and not is_none:
            cure = suggest(name, filter(None, headers))
            raise option_error("columns", f"no column is called {show(name)}.", cure)
        for other, reading in list(layout.readings.items()):
            is_replaced = reading.role in roles and (is_none or role not in REPEATABLE)
            if other == position or (is_replaced and other not in settled):
                del layout.readings[other]
        if position is not None:
            settled.add(position)
        if is_none:
            layout.declined |= roles | ({"added_amount"} if role == "amount" else set())
        elif position is not None:
            is_from_issue = role == "term" and layout.use == STUDY
            _state(layout, position, "original_term" if is_from_issue else role, unit)
    return settled


def _take_mapping(layout: Layout) -> set[int]:
    """Gives the columns that the mapping settles."""
    settled = set()
    for name, (role, unit) in (layout.said.mapped or {}).items():
        if name in layout.keys and role != UNKNOWN:
            settled.add(position := layout.keys.index(name))
            if role != IGNORE:
                _state(layout, position, role, unit)
        elif name not in layout.keys and role not in (IGNORE, UNKNOWN):
            raise XlmortError(
                f"it has no column {show(name)}, which the mapping takes for {role}.",
                "Correct the mapping.",
            )
    return settled


def _check_labels(said: Said) -> None:
    vocabularies = [role.labels for role in ROLES.values() if role.labels]
    for meaning in said.labels.values():
        if not (is_number(meaning) or any(each.meaning(meaning) for each in vocabularies)):
            known = [x for each in (labels.STATUS, labels.PRODUCT) for x in each.meanings]
            raise option_error("labels", f"{show(meaning)} is no meaning.", suggest(meaning, known))
