"""Tables that the add-in has sent once, by fingerprint. The other side is addin/XlmortTables.bas.

A fingerprint is made from the cells alone, so it cannot name any others. If a table has been
dropped, the add-in sends it again.
"""

from xlmort.tables.cache import Cache, digest
from xlmort.tables.values import Cell, Rows

MOST_CELLS = 2_000_000
"""What the add-in keeps. Python keeps more, as it is not told when the add-in drops a table."""

_TABLES: Cache[tuple[tuple[Cell, ...], ...]] = Cache(2 * MOST_CELLS)


def hold(rows: Rows) -> str:
    fingerprint = digest(rows).hex()
    _TABLES.put(fingerprint, tuple(map(tuple, rows)), len(rows) * len(rows[0]))
    return fingerprint


def rows_of(fingerprint: str) -> Rows | None:
    """A copy, so that no call can change what the next one is given."""
    table = _TABLES.get(fingerprint)
    return None if table is None else list(map(list, table))
