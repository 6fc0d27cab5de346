"""What the underwriting pages must know of a table of lives."""

import datetime
import math
import re
from dataclasses import dataclass

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.cells.argument import Argument
from xlmort.errors import listing
from xlmort.risk.columns import BLANK
from xlmort.risk.draws import HoldOut
from xlmort.risk.formula import Variable
from xlmort.risk.reading.factor_columns import numbers_or_none
from xlmort.risk.reading.lives import row_keys
from xlmort.sheets.layout import quoted
from xlmort.sheets.pages.sources import Cells
from xlmort.tables.reading.selection import read_table
from xlmort.tables.spelling import header_key, usual_name, without_accents
from xlmort.tables.table import Table

TEST_SHARE, SEED = 0.3, 1
_MOST_FACTORS, _MOST_CLASSES, _FEW_VALUES = 20, 30, 8
_OUTCOME = re.compile("death|died|expos|expected|claim|crude|smoothed|^status$|^exit")
"""In the header of a column that is known only afterwards, and would give the answer away."""
_SENSITIVE = re.compile(
    r"(?<!r)educ|school|qualification|(highest|academic) ?degree|^degree$|bildung|opleiding|escolar"
    r"|income|salar|\b(wages?|earn\w*|revenus?|ses|imd|pir)\b|wealth|net ?worth|poverty|depriv"
    r"|einkommen|inkomen|reddito|socio|social ?(class|grade|status)|credit ?(score|rating)"
    r"|\b(race\w*|raza|rasse|caste|colou?r)\b|racial|eth?ni|hispanic|latin[oax]|indigenous"
    r"|nationalit|citizen|migra(nt|tion)|birth ?(place|country)|(place|country) ?of ?(birth|origin)"
    r"|language|religio|faith|marital|married|orientation|sexuality|gender ?identity|genetic"
    r"|post(al)? ?code|\bzip"
)
"""In the words of a header that law or fairness may bar from a rating."""


@dataclass(frozen=True)
class RatingFactor:
    """A column of `classes`, the commonest first, or else of numbers.

    `usual` is the commonest class or the median. `cuts` band a column of many numbers.
    `position` counts the columns from 1.
    """

    column: str
    position: int
    usual: str | float
    classes: tuple[str, ...] = ()
    cuts: tuple[float, ...] = ()

    @property
    def word(self) -> str:
        return as_word(self.column)

    @property
    def term(self) -> str:
        """As a GLM's formula spells it."""
        return str(Variable(self.column))

    @property
    def is_sensitive(self) -> bool:
        """Such a factor is in no model until the user puts it there."""
        words = re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", without_accents(self.column))
        return bool(_SENSITIVE.search(" ".join(words).lower()))

    @property
    def is_in_glm(self) -> str:
        """A formula for whether the block named Glm has this column, in any form."""
        model, word = 'MORT_GET(Glm, "formula")', self.column
        for mark in "`_(),:":
            model, word = f'SUBSTITUTE({model}, "{mark}", " ")', word.replace(mark, " ")
        sought = quoted(f" {' '.join(word.split())} ")
        return f'ISNUMBER(SEARCH({sought}, TRIM({model}) & " "))'


@dataclass(frozen=True)
class LivesSource:
    """Lives with deaths and exposure.

    `unused` are columns that cannot be factors. `deathless` are factors that a GLM would refuse
    at the first split, as some class has no deaths among the lives fitted.
    """

    reference: str
    factors: tuple[RatingFactor, ...]
    unused: tuple[str, ...] = ()
    deathless: tuple[RatingFactor, ...] = ()

    @classmethod
    def read(cls, reference: str, cells: Cells, called: str = "selection") -> "LivesSource":
        table = read_table(Argument(called, cells), ("deaths", "exposure"))
        factors = rating_factors(table)
        taken = {*(each.column for each in factors), *map(table.header, ("deaths", "exposure"))}
        fitted = ~HoldOut(TEST_SHARE, SEED).rows(table.positions, row_keys(table))
        deaths = np.nan_to_num(table.numbers("deaths", allow_missing=True))[fitted]
        deathless = []
        for each in factors:
            if each.classes:
                codes = table.factor(each.column).codes[fitted]
                deathless += [each] * (len(set(codes[deaths > 0])) < len(set(codes)))
        unused = tuple(name for name in table.names if name not in taken)
        return cls(reference, factors, unused, tuple(deathless))

    @property
    def name_width(self) -> int:
        """Of a column that holds the factors' names."""
        return max(12, *(len(each.column) + 2 for each in self.factors))

    @property
    def longest_class(self) -> int:
        return max((len(label) for each in self.factors for label in each.classes), default=0)

    @property
    def ordinary(self) -> list[RatingFactor]:
        return [each for each in self.factors if not each.is_sensitive]

    @property
    def terms(self) -> str:
        """The right-hand side of a first GLM."""
        return " + ".join(each.term for each in self.ordinary if each not in self.deathless) or "1"

    @property
    def set_aside(self) -> str:
        """A formula that names the sensitive factors not rated on. Blank if the data has none."""
        sensitive = [each for each in self.factors if each.is_sensitive]
        names = ", ".join(f'IF({each.is_in_glm}, "", {quoted(each.term)})' for each in sensitive)
        listed = f'TEXTJOIN(", ", TRUE, {names})'
        how = ". To rate on one, where the law allows, add it to the GLM's Terms."
        said = f'"Set aside as sensitive, and not rated on: " & {listed} & {quoted(how)}'
        return f'=SUBSTITUTE({said}, {quoted(f": {how}")}, ": none.")' if sensitive else ""


def as_word(column: str) -> str:
    """A header for a list with spaces between its items. Punctuation does not tell two apart."""
    return re.sub(r"\W+", "_", column).strip("_") or column


def rating_factors(table: Table) -> tuple[RatingFactor, ...]:
    """Every column but outcomes, dates, identifiers and those that never vary."""
    found = [each for name in table.names if (each := _rating_factor(table, name))]
    if not found:
        raise table.argument.error(
            f"none of {listing(table.names)} can be a risk factor.",
            "Include columns such as age, sex and smoker.",
        )
    return tuple(found[:_MOST_FACTORS])


def _rating_factor(table: Table, column: str) -> RatingFactor | None:
    cells, position = set(table.cells(column)), table.index(column) + 1
    is_outcome = _OUTCOME.search(header_key(column)) or usual_name(column) in ("deaths", "exposure")
    if is_outcome or len(cells) < 2 or any(isinstance(cell, datetime.date) for cell in cells):
        return None
    is_measured = usual_name(column) == "age" or any(isinstance(x, float) and x % 1 for x in cells)
    if len(cells) == len(table) > _MOST_CLASSES and not is_measured:
        return None
    if (numbers := numbers_or_none(table, column)) is not None:
        known = numbers[~np.isnan(numbers)]
        median = float(np.quantile(known, 0.5, method="lower"))
        return RatingFactor(column, position, median, cuts=_cuts(known))
    factor = table.factor(column)
    if len(factor.classes) > _MOST_CLASSES:
        return None
    commonest = np.argsort(-np.bincount(factor.codes), kind="stable")
    classes = tuple(factor.classes[code] or BLANK for code in commonest)
    return RatingFactor(column, position, classes[0], classes)


def _cuts(numbers: FloatArray) -> tuple[float, ...]:
    """Round numbers near the quintiles."""
    if len(np.unique(numbers)) <= _FEW_VALUES:
        return ()
    quintiles = np.quantile(numbers, [0.2, 0.4, 0.6, 0.8])
    spread = float(np.ptp(quintiles) or np.ptp(numbers))
    rounded = np.unique(quintiles.round(-math.floor(math.log10(spread / 2))))
    return tuple(rounded.tolist())
