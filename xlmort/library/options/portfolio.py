"""How a book of policies or members is read, and what it is valued on."""

import datetime
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from xlmort.declaring import Number, Pairs, Share, TableOf
from xlmort.errors import XlmortError, listing
from xlmort.library.options.contracts import ADVANCE_OR_ARREARS, YEAR_END, Money, Rate
from xlmort.library.options.lives import BasisOptions
from xlmort.library.options.reading import WholeAge, Year
from xlmort.library.options.records import RecordOptions
from xlmort.pricing.book.ages import first_year_of_rates, valuation_date
from xlmort.pricing.book.classes import ClassRates, unstacked
from xlmort.pricing.book.reading import ASSUMABLE, BookSettings, PolicyBook, read_book
from xlmort.pricing.interest import Interest
from xlmort.pricing.portfolio import Assumptions
from xlmort.records.reading import read_records
from xlmort.records.roles import VALUATION
from xlmort.tables.source import Source

_WIDEST_AGE_GAP = 30

Policies = Annotated[
    Source,
    "A header row, then a row a policy or member: its product, age or date of birth, and amount "
    "or pension, with any other terms. `columns()` shows how each column is read.",
]
RatesByClass = Annotated[
    Source,
    TableOf("RatesData"),
    "One table of rates for all; or a table for each class, as `basis()` stacks them.",
]
ValuationYear = Annotated[
    Year, "The year of valuation, if the rates vary by year. Default: that of the day after date."
]


@dataclass(frozen=True, eq=False)
class BookToValue:
    """`tables` are in the order of `assumptions.bases`."""

    book: PolicyBook
    assumptions: Assumptions
    tables: list[ClassRates]


class BookOptions(BasisOptions, RecordOptions):
    """
    Args:
        date: The valuation date, at which dates of birth give ages.
        age_gap: Where a spouse has no age: the years by which men are older than women.
        spouse_from: After a death in deferment, a spouse is paid from the member's start or death.
        lapse: The share of assurances that lapse at each anniversary.
        expense: The yearly expense of a policy in force.
        expense_inflation: The yearly rise in expense and wellness_cost.
        timing: Annuities are paid in advance (due) or in arrears.
        claims: A death is paid for at the end of the year, or immediate.
        duration: Select tables only: whole years since selection for every policy, or ultimate.
            Default: the column duration.
    """

    date: datetime.date | str | None = None
    assume: Annotated[
        dict[str, Any] | None,
        Pairs({"frequency": 12}),
        'Values for blank or absent columns, as in `{"frequency": 12, "spouse": "50%"}`: '
        f"{listing(ASSUMABLE)}.",
    ] = None
    age_gap: Annotated[float | None, Number(-_WIDEST_AGE_GAP, _WIDEST_AGE_GAP)] = None
    spouse_from: Literal["start", "death"] = "start"
    lapse: Annotated[float, Share()] = 0
    expense: Money = 0
    expense_inflation: Rate = 0
    timing: Annotated[Literal["due", "arrears"], ADVANCE_OR_ARREARS] = "due"
    claims: Annotated[Literal["end", "immediate"], YEAR_END] = "end"
    duration: WholeAge | Literal["ultimate"] | None = None

    def read(
        self,
        policies: Source,
        rates: Source,
        interest: Interest,
        year: int | None,
        mapping: Source | None = None,
    ) -> BookToValue:
        settings = BookSettings(
            date=None if self.date is None else valuation_date(self.date, self.dates),
            date_order=self.dates,
            age_gap=self.age_gap,
            lapse=self.lapse,
            expense=self.expense,
            arrears=self.timing == "arrears",
            select=not self.gives("duration"),
        )
        lives = read_records(policies, VALUATION, self.said(mapping, self.assume), self.where)
        tables = []
        if not self.choice(rates).column:
            # A filter on the policies' own class must leave the spouses their tables.
            filters = self.choice(rates).filters
            tables = unstacked(rates, self.per, filters, lives)
        tables = tables or [ClassRates({"sex": x}, own) for x, own in self.by_sex(rates).items()]
        tables = tables or [ClassRates({}, self.rates(rates))]
        assumptions = Assumptions(
            [self.of(each.rates) for each in tables],
            interest,
            _year_of_valuation(year, settings.date),
            select=settings.select,
            immediate_claims=self.claims == "immediate",
            expense_inflation=self.expense_inflation,
            spouse_at_death=self.spouse_from == "death",
        )
        return BookToValue(read_book(lives, tables, settings), assumptions, tables)


def _year_of_valuation(year: int | None, date: datetime.date | None) -> int | None:
    if date is None:
        return year
    if year is not None and abs(year - date.year) > 1:
        raise XlmortError(f"{year} is far from the date {date}.", "Leave it out.", where="year")
    return year or first_year_of_rates(date)
