"""Values and objects as pywin32 carries them between VBA and Python."""

import datetime

from pyopenvba.interpreter._objects import VBAObject
from pyopenvba.interpreter._values import (
    EMPTY,
    MISSING,
    NOTHING,
    NULL,
    VBAArray,
    VBADate,
    VBAErrorValue,
    VBAInt,
)

from tests.excel.addin.host.recorder import Recorder

_OMITTED, _ERROR_BASE = -2147352572, -2146828288
_RECORDED = {"ChartObjects", "PageSetup", "FormatConditions"}


def to_python(value):
    if type(value) in (float, str, bool):
        return value
    if value is EMPTY or value is NOTHING or value is NULL:
        return None
    if value is MISSING:
        return _OMITTED
    if isinstance(value, VBAErrorValue):
        return _ERROR_BASE + value.number
    if isinstance(value, VBADate):
        return value.to_datetime().replace(tzinfo=datetime.UTC)
    if isinstance(value, VBAArray):
        items = tuple(map(to_python, value.items))
        if value.dimensions == 1:
            return items
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        return tuple(items[row::height] for row in range(height))
    if isinstance(value, VBAObject):
        return Dispatch(value)
    return int(value) if isinstance(value, int) else value


def to_vba(value):
    if isinstance(value, float | str | bool | Recorder):
        return value
    if value is None:
        return EMPTY
    if isinstance(value, int):
        return VBAInt(value, "Long")
    if isinstance(value, datetime.datetime):
        assert value.tzinfo is datetime.UTC, "pywin32 would shift this time"
        return VBADate.from_datetime(value.replace(tzinfo=None))
    if isinstance(value, Dispatch):
        return value.target
    assert isinstance(value, list), f"COM cannot carry {value!r}"
    if not isinstance(value[0], list):
        return VBAArray([(0, len(value) - 1)], items=list(map(to_vba, value)))
    items = [to_vba(cell) for column in zip(*value, strict=True) for cell in column]
    return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)


class Dispatch:
    """An object of pyOpenVBA's Excel, as Python sees one of the real Excel."""

    def __init__(self, target):
        vars(self)["target"] = target

    def __getattr__(self, name):
        target = self.target
        if not name[0].isupper():
            raise AttributeError(name)
        if name in _RECORDED:
            return _recorder(target, name)
        member = target.vba_member(name)
        if member is None:
            raise target.vba_no_member(name)
        if member.kind == "method" or name == "Item" or (name, _kind(target)) == _SHEETS_RANGE:
            return lambda *given, **named: _call(target, name, given, named)
        return to_python(target.vba_get(name))

    def __setattr__(self, name, value):
        assert name != "NumberFormat", "over COM, Excel reads this by the regional settings"
        self.target.vba_set(name, to_vba(value))

    def __call__(self, *given):
        return _call(self.target, "Item", given, {})

    def __iter__(self):
        return map(to_python, self.target.vba_iterate())


_SHEETS_RANGE = ("Range", "Worksheet")


def _kind(target):
    return target.vba_type_name


def _call(target, name, given, named):
    named = {key: to_vba(value) for key, value in named.items()}
    return to_python(target.vba_get(name, list(map(to_vba, given)), named))


def _recorder(target, name):
    """What the model lacks is recorded by sheet, and for a range by its address too."""
    if _kind(target) == "Range":
        sheet, key = target.sheet, target.vba_get("Address")
    else:
        sheet, key = target, name
    records = vars(sheet).setdefault("records", {})
    return records.setdefault(key, Recorder(f"Excel.{name}"))
