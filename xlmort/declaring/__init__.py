"""How a public function is declared, once, for both Python and a formula.

The names here are all that a declaration needs. docs/architecture.md shows one being added.
"""

from xlmort.declaring.functions import Category, Function, formula, python_only
from xlmort.declaring.kinds import Amount, Choice, Kind, Number, Share, Whole, YearlyRate
from xlmort.declaring.lists import (
    Pairs,
    Probabilities,
    Probability,
    Several,
    Wholes,
    Words,
    YearsOrAges,
)
from xlmort.declaring.options import Options
from xlmort.declaring.parameters import FORMULAS_ONLY, PYTHON_ONLY
from xlmort.declaring.per_life import LifeValues, Lives, PerLife
from xlmort.declaring.tables import BlockOf, TableOf

__all__ = [
    "FORMULAS_ONLY",
    "PYTHON_ONLY",
    "Amount",
    "BlockOf",
    "Category",
    "Choice",
    "Function",
    "Kind",
    "LifeValues",
    "Lives",
    "Number",
    "Options",
    "Pairs",
    "PerLife",
    "Probabilities",
    "Probability",
    "Several",
    "Share",
    "TableOf",
    "Whole",
    "Wholes",
    "Words",
    "YearlyRate",
    "YearsOrAges",
    "formula",
    "python_only",
]
