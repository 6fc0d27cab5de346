"""Mortality models, projections and prices, for Excel and for Python.

Each worksheet function has a function here; `describe()` lists them. These names and
`xlmort.excel.call` are the public API. Every other module may change.

The functions are declared in `xlmort.library`. Type checkers read them from `__init__.pyi`.
"""

from xlmort.blocks.fitted_model import FittedModel
from xlmort.errors import XlmortError
from xlmort.models.fit import Fit
from xlmort.models.specification import FREE, Constraint, Model
from xlmort.projection.project import ProjectionSettings
from xlmort.projection.time_series import Order
from xlmort.python.describing import describe
from xlmort.python.files import read, read_all, simulated
from xlmort.python.functions import by_name as _declared
from xlmort.python.functions import plain_function as _plain_function
from xlmort.tables.experience import Experience
from xlmort.tables.rates import Rates
from xlmort.version import __version__

__all__ = [
    "FREE",
    "Constraint",
    "Experience",
    "Fit",
    "FittedModel",
    "Model",
    "Order",
    "ProjectionSettings",
    "Rates",
    "XlmortError",
    "__version__",
    "describe",
    "read",
    "read_all",
    "simulated",
]
__all__ += _declared()


def __getattr__(name: str) -> object:
    """A function is made on first use, so that Excel never pays for Python's signatures."""
    if name not in _declared():
        raise AttributeError(f"module 'xlmort' has no attribute {name!r}")
    return globals().setdefault(name, _plain_function(_declared()[name]))


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
