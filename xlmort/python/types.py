"""What the library's functions take."""

import datetime
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlmort.arrays import FloatArray
from xlmort.projection.time_series import Order
from xlmort.tables.experience import Experience
from xlmort.tables.rates import Rates

if TYPE_CHECKING:
    import pandas as pd

Data: TypeAlias = "pd.DataFrame | Sequence[Sequence[Any]] | list[Any]"
"""A DataFrame, or a header and rows."""
ExperienceData: TypeAlias = "Experience | Data"
RatesData: TypeAlias = "Rates | Data | pd.Series[float]"
ByAge: TypeAlias = "float | Data | pd.Series[float]"
"""One number for all ages, or a table."""

Numbers: TypeAlias = (
    "float | Integer | Sequence[float] | NDArray[Any] | pd.Series[Any] | pd.Index[Any]"
)
"""One number or many. Those of one call are broadcast together, as in NumPy."""
Values: TypeAlias = "float | FloatArray | pd.Series[float]"
"""A float for single numbers, a Series if one was given, and otherwise an array."""
Integer: TypeAlias = int | np.integer[Any]
Rate: TypeAlias = float | str
"""Such as 0.04 or "4%"."""
InterestRates: TypeAlias = "Rate | Numbers | Data"
"""Flat rates, or a table with columns term and rate, or from and rate."""

Span: TypeAlias = tuple[int, int] | range | str
"""(55, 89), with both ends included; or range(55, 90), or "55-89"."""
Words: TypeAlias = str | Sequence[str]
Integers: TypeAlias = int | Sequence[int] | str
Floats: TypeAlias = float | Sequence[float] | str
Date: TypeAlias = datetime.date | str | int
Process: TypeAlias = Order | tuple[int, int, int] | str
Pairs: TypeAlias = Mapping[str, str | float] | str
Where: TypeAlias = Mapping[str, str | float | tuple[int, int] | Sequence[str | float]]
"""The rows to keep, by column: a value, a list of values, or a tuple of first and last."""
