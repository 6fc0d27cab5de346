"""A table of rates for each class of life."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from xlmort.declaring import FORMULAS_ONLY, Category, Kind, TableOf, formula, python_only
from xlmort.errors import XlmortError, blaming
from xlmort.library.options.reading import RateReading
from xlmort.pricing.book.classes import ClassRates, stacked, unstacked
from xlmort.tables.filters import by_key, pairs_in
from xlmort.tables.report import Report
from xlmort.tables.source import Source
from xlmort.tables.spelling import class_key, usual_name

_Class = Annotated[
    str, 'The lives that the next rates are for, such as "sex=F; smoker=Y"; or "all".'
]
_Rates = Annotated[Source, "Their rates, or another `basis()`."]


class _TablesByClass(Kind):
    accepts = "Mapping[str, RatesData]"

    def read(self, value: Any) -> dict[str, Source]:
        if not isinstance(value, Mapping):
            cure = 'Give a dict such as {"sex=M": men, "sex=F": women}.'
            raise XlmortError(f"it is a {type(value).__name__}.", cure)
        return {str(x): TableOf().take(f"tables[{x!r}]", rates) for x, rates in value.items()}


@python_only(Category.PRICING)
def basis(tables: Annotated[dict[str, Source], _TablesByClass()]) -> Report:
    """Stacks a table for each class into rows of class, age, year and q, for `value()`.

    Args:
        tables: The rates of each class, or another basis. A key is such as "sex=M" or
            "sex=F; smoker=Y", or "all" for any other life.

    >>> women = xlmort.makeham(0.00022, 0.0000027, 1.124)
    >>> both = xlmort.basis({"sex=F": women, "sex=M": xlmort.load(women, 1.4)})
    >>> members = [["sex", "age", "pension"], ["F", 65, 1000], ["M", 65, 1000]]
    >>> her, his = xlmort.value(members, both, 0.05)["reserve"]
    >>> round(her, 1), his < her
    (13549.8, True)
    """
    return _stacked(("tables", lives, rates) for lives, rates in tables.items())


@formula(
    Category.PRICING,
    '=MORT_BASIS("smoker=no", Rates, "smoker=yes", MORT_LOAD(Rates, 2))',
    only=FORMULAS_ONLY,
)
def basis_(
    class_1: _Class, rates_1: _Rates,
    class_2: _Class | None = None, rates_2: _Rates | None = None,
    class_3: _Class | None = None, rates_3: _Rates | None = None,
    class_4: _Class | None = None, rates_4: _Rates | None = None,
    class_5: _Class | None = None, rates_5: _Rates | None = None,
    class_6: _Class | None = None, rates_6: _Rates | None = None,
    class_7: _Class | None = None, rates_7: _Rates | None = None,
    class_8: _Class | None = None, rates_8: _Rates | None = None,
) -> Report:  # fmt: skip
    """Stacks a table for each class into rows of class, age, year and q, for `value()`."""
    classes = (class_1, class_2, class_3, class_4, class_5, class_6, class_7, class_8)
    tables = (rates_1, rates_2, rates_3, rates_4, rates_5, rates_6, rates_7, rates_8)
    pairs = []
    for number, (lives, rates) in enumerate(zip(classes, tables, strict=True), 1):
        if lives and rates:
            pairs.append((f"class_{number}", lives, rates))
        elif lives or rates:
            lacking = f"{'rates' if lives else 'class'}_{number}"
            raise XlmortError("it is empty.", "Give classes and rates in pairs.", where=lacking)
    return _stacked(pairs)


def _stacked(pairs: Iterable[tuple[str, str, Source]]) -> Report:
    """From the name of an argument, the classes that it gives, and their rates."""
    tables = []
    for name, lives, rates in pairs:
        with blaming(name):
            classes = _classes(lives)
        inner = unstacked(rates, None, {}) or _side_by_side(rates, classes)
        tables += [each.within(classes) for each in inner]
    return Report.from_rows(stacked(tables))


def _side_by_side(rates: Source, classes: Mapping[str, str]) -> list[ClassRates]:
    """One table; or if the sexes have their own columns, those that the classes leave."""
    by_sex = RateReading().by_sex(rates)
    named = [class_key(name, x) for name, x in classes.items() if usual_name(name) == "sex"]
    tables = [ClassRates({"sex": x}, by_sex[x]) for x in named or by_sex if x in by_sex]
    return tables or [ClassRates({}, RateReading().rates(rates))]


def _classes(text: str) -> dict[str, str]:
    if text.strip().lower() == "all":
        return {}
    if not all(
        part.partition("=")[2].strip() for part in text.split(";") if part.strip() or not text
    ):
        raise XlmortError(
            "it names no class.", 'Give a column and its class, as in "sex=M; smoker=Y", or "all".'
        )
    return by_key(pairs_in(text))
