"""Reads a mapping back, as the user has edited it."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from xlmort.errors import XlmortError, suggest
from xlmort.records import labels
from xlmort.records.layout import IGNORE, UNKNOWN, Said, names_of
from xlmort.records.roles import OTHER_NAMES, REPEATABLE, ROLES
from xlmort.tables.files import read_files
from xlmort.tables.outline import header_naming
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key
from xlmort.tables.values import show, to_label
from xlmort.wording import function

_READ = ("header", "role", "unit", "label", "meaning")


def with_mapping(said: Said, mapping: Source) -> Said:
    """A column's own row has no label. A label's row may leave the header blank."""
    if (top := header_naming(mapping.rows, _READ[:2])) is None:
        cure = "Give the whole of what " + function("columns") + " returns."
        raise mapping.error("it has no columns headed header and role.", cure)
    keys = [header_key(str(cell)) for cell in mapping.rows[top]]
    columns = [keys.index(name) if name in keys else None for name in _READ]
    mapped: dict[str, tuple[str, str]] = {}
    meanings, key = {}, ""
    for row in range(top + 1, mapping.shape[0]):
        header, role, unit, text, meaning = (
            "" if column is None else mapping.convert(row, column, to_label) for column in columns
        )
        key = names_of([header])[0].casefold() if header else key
        try:
            if text:
                _check_meaning(mapped.get(key, (IGNORE,))[0], meaning)
                meanings[key, labels.label_key(text)] = meaning
            elif header and key in mapped:
                raise XlmortError(f"{show(header)} has two rows.", "Keep one.")
            elif header:
                mapped[key] = _role_and_unit(role, unit, [each for each, _ in mapped.values()])
        except XlmortError as problem:
            raise problem.at(mapping.place(row, keys.index("header")), mapping.name) from None
    return replace(said, mapped=mapped, mapped_labels=meanings)


def read_mapping_file(path: Path) -> Said:
    """From any file that can be imported. Of a workbook, the first sheet that holds a mapping."""
    tables = read_files([path])
    holding = (each for each in tables if header_naming(each.rows, _READ[:2]) is not None)
    return with_mapping(Said(), Source(path.name, next(holding, tables[0]).rows))


def _role_and_unit(role: str, unit: str, taken: Collection[str]) -> tuple[str, str]:
    role, unit = (each.casefold().replace(" ", "_") for each in (role or UNKNOWN, unit))
    role = OTHER_NAMES.get(role, IGNORE if role == "none" else role)
    if role in (IGNORE, UNKNOWN):
        return role, ""
    if role not in ROLES:
        raise XlmortError(f"{show(role)} is no role.", suggest(role, [IGNORE, *ROLES]))
    if role in taken and role not in REPEATABLE:
        more = " or added_amount" * (role == "amount")
        raise XlmortError(f"two columns have the role {role}.", f"Give one the role ignore{more}.")
    if unit not in ("", UNKNOWN, *(units := ROLES[role].kind.units)):
        raise XlmortError(f"{show(unit)} is no unit of {role}.", suggest(unit, units))
    return role, unit


def _check_meaning(role: str, meaning: str) -> None:
    vocabulary = ROLES[role].labels if role in ROLES else None
    if vocabulary and meaning not in ("", UNKNOWN) and not vocabulary.meaning(meaning):
        cure = suggest(meaning, vocabulary.meanings)
        raise XlmortError(f"{show(meaning)} is no meaning of a {role}.", cure)
