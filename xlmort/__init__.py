"""Mortality models, projections and prices, in Python and as Excel formulas."""

from xlmort.errors import XlmortError
from xlmort.version import __version__

__all__ = ["XlmortError", "__version__"]
