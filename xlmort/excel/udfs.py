"""The xlwings UDFs that the add-in's VBA wrappers call: one for each registered function."""

from collections.abc import Callable

from xlmort.cells import registry
from xlmort.cells.answers import answer, remember
from xlmort.excel.addin import held, transport

_NOT_HELD = [[0]]
"""Asks addin/XlmortCalls.bas for the same call again, with every table in full."""


@transport.exposed
def hold(values: object) -> object:
    return transport.reply(held.hold(transport.read_rows(values)))


def _udf(function: registry.WorksheetFunction) -> Callable[..., object]:
    def udf(places: str, replaying: bool, *values: object) -> object:
        told = [text.partition("*") for text in places.split("/")]
        caller, *sources = (transport.read_place(place) if place else None for place, _, _ in told)
        tables = []
        for value, (_, _, fingerprint) in zip(values, told[1:], strict=True):
            rows = held.rows_of(fingerprint) if fingerprint else transport.read_rows(value)
            if rows is None:
                return _NOT_HELD
            tables.append(rows)
        origins = [source.address if source else None for source in sources]
        result = answer(function.name, transport.trimmed(tables, sources), origins)
        if caller is not None:
            remember(caller.address, result, keep_earlier=replaying)
        return transport.reply(result)

    udf.__name__ = udf.__qualname__ = function.name
    udf.__doc__ = function.summary
    return transport.exposed(udf)


globals().update({function.name: _udf(function) for function in registry.all_functions()})
