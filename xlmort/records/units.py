"""From a number in its column's unit to years, money a year, or a fraction.

A number's unit never depends on the other rows, so a book is worth the sum of its rows.
"""

import re

import numpy as np

from xlmort.arrays import BoolArray, FloatArray
from xlmort.errors import XlmortError
from xlmort.records import roles
from xlmort.records.columns import is_number, label, number
from xlmort.records.labels import NOTHING, label_key
from xlmort.records.matching import TIME_IN_WORDS
from xlmort.records.roles import EITHER, Role
from xlmort.wording import setting

LARGEST_PLAIN_RATE = 0.25
"""A bigger rate of growth is more likely a percentage without its sign."""
_LOWEST_RATE = -0.5
CODED_KINDS = (roles.GROWTH, roles.MULTIPLE, roles.SHARE, roles.SPAN)
"""Quantities that a word may stand for, as RPI does for a rate of increase."""
_EXAMPLES = {roles.MULTIPLE: "150%", roles.SHARE: "50%", roles.SPAN: "5"}
_FIXED = re.compile(r"(?:fixed )?([0-9.,]+ ?%)(?: fixed| compound| p\.?a\.?)*", re.I)


def in_units(numbers: FloatArray, role: Role, unit: str) -> tuple[FloatArray, BoolArray]:
    """The quantities, and which of them are within the role's range."""
    if unit == EITHER:
        numbers = np.where(np.abs(numbers) > role.unclear[1], numbers / 100, numbers)
    elif (size := role.kind.units.get(unit, ("", 1))[1]) != 1:
        numbers = numbers * size if size > 1 else numbers / round(1 / size)
    if unit.startswith("extra"):
        numbers = numbers + 1
    if role.kind is roles.GROWTH and not unit:
        return numbers, np.abs(numbers) <= LARGEST_PLAIN_RATE
    return numbers, _is_within(numbers, role)


def to_quantity(value: object, role: Role, unit: str = "", name: str = "") -> float:
    """One cell. Text that has its own unit, as `3%` or `60 months` has, keeps it."""
    text = label(value)
    may_be_coded = role.kind in CODED_KINDS and isinstance(value, str)
    if may_be_coded and label_key(text) in NOTHING and "term" not in role.name:
        return role.usual
    if role.labels and (meaning := role.labels.meaning(text)):
        return float(meaning == "yes")
    if "years" in role.kind.units and (span := TIME_IN_WORDS.fullmatch(text)):
        value, unit = span[1], "years" if span[2] else "months"
    elif may_be_coded and (fixed := _FIXED.fullmatch(text)):
        value = text = fixed[1]
    cure: str
    if may_be_coded and name and not is_number(value) and not text.startswith("#"):
        example = _EXAMPLES.get(role.kind, "2.5%")
        cure = "Say what it stands for, as in " + setting(labels={label_key(text): example}) + "."
        raise XlmortError("is not a number.", cure)
    given = number(value)
    if role.kind is roles.MULTIPLE and text.startswith(("+", "-")) and text.endswith("%"):
        unit = "extra"
    elif text.endswith("%"):
        is_extra = role.kind is roles.MULTIPLE and unit.startswith("extra")
        unit = "extra" if is_extra else "fraction"
    (found,), (is_sound,) = in_units(np.array([given]), role, unit)
    if is_sound:
        return float(found)
    in_per_cent = ""
    if name and not unit and "percent" in role.kind.units:
        in_per_cent = " If the column is in per cent, add "
        in_per_cent += setting(columns={f"{role.name}_percent": name}) + "."
    if role.kind is roles.GROWTH and not unit:
        cure = f"For {given:g}%, write {given:g}% or {given / 100:g}."
        raise XlmortError(f"would be {100 * given:g}% a year.", cure + in_per_cent)
    low = _LOWEST_RATE if role.kind is roles.GROWTH else 0
    raise XlmortError("is out of range.", f"Give {low:g} to {role.kind.most:,g}." + in_per_cent)


def _is_within(numbers: FloatArray, role: Role) -> BoolArray:
    low = _LOWEST_RATE if role.kind is roles.GROWTH else 0
    return (numbers >= low) & (numbers <= role.kind.most)
