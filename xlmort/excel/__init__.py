"""The worksheet functions. Every host reaches them through `call`."""

from xlmort.excel.cells import CellError
from xlmort.excel.door import call

__all__ = ["CellError", "call"]
