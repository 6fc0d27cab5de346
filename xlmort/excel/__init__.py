"""The worksheet functions. Every host reaches them through `call`."""

from xlmort.cells.door import call
from xlmort.tables.values import CellError

__all__ = ["CellError", "call"]
