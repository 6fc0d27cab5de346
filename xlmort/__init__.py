"""Mortality models, projections and prices, for Excel and for Python.

The names here and `xlmort.excel.call` are the public API. Every other module may change.
"""

from xlmort.errors import XlmortError
from xlmort.models.fit import Fit, fit
from xlmort.models.specification import FREE, Constraint, Model
from xlmort.projection.project import ProjectionSettings, project
from xlmort.projection.time_series import Order
from xlmort.tables.experience import Experience
from xlmort.tables.rates import Rates
from xlmort.version import __version__

__all__ = [
    "FREE",
    "Constraint",
    "Experience",
    "Fit",
    "Model",
    "Order",
    "ProjectionSettings",
    "Rates",
    "XlmortError",
    "__version__",
    "fit",
    "project",
]
