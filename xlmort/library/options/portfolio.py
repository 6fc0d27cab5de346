"""How a book of policies or members is read, and what it is valued on."""

import datetime
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from xlmort.declaring import Number, Pairs, Share, TableOf
from xlmort.errors import XlmortError, listing
from xlmort.library.options.contracts import ADVANCE_OR_ARREARS, YEAR_END, Money, Rate
from xlmort.library.options.lives import BasisOptions
from xlmort.library.options.reading import WholeAge, Year
from xlmort.pricing.book.ages import first_year_of_rates, valuation_date
from xlmort.pricing.book.classes import ClassRates, unstacked
from xlmort.pricing.book.headers import naming_column
from xlmort.pricing.book.reading import ASSUMABLE, BookSettings, PolicyBook, read_book
from xlmort.pricing.interest import Interest
from xlmort.pricing.portfolio import Assumptions
from xlmort.tables.source import Source

_WIDEST_AGE_GAP = 30

Policies = Annotated[
    Source,
    "Columns product, age or date of birth, and amount or pension; as needed term, premium, "
    "pay_years, frequency, loading, duration, defer, start_age, revaluation, guarantee, "
    "escalation, spouse, spouse_age, spouse_sex, married, lapse, expense.",
]
RatesByClass = Annotated[
    Source,
    TableOf("RatesData"),
    "One table of rates for all; or a table for each class, as `basis()` stacks them.",
]
ValuationYear = Annotated[
    Year, "The year of valuation, if the rates vary by year. Default: that of the day after date."
]
DateOrder = Annotated[
    Literal["dmy", "mdy"],
    "The order in text such as 01/02/2020: dmy or mdy. Default: as a day above 12 shows, or else "
    "refused.",
]
ColumnRoles = Annotated[
    dict[str, Any],
    Pairs({"birth": "Geboren"}, "a role and a header, with a colon between"),
    'Roles of unusual headers, as in `{"birth": "Geboren", "amount": "Rente"}`. The header none '
    "does without a role. Default: by usual names.",
]


@dataclass(frozen=True, eq=False)
class BookToValue:
    """`tables` are in the order of `assumptions.bases`."""

    book: PolicyBook
    assumptions: Assumptions
    tables: list[ClassRates]


class BookOptions(BasisOptions):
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
    dates: DateOrder | None = None
    columns: ColumnRoles | None = None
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
        self, policies: Source, rates: Source, interest: Interest, year: int | None
    ) -> BookToValue:
        settings = BookSettings(
            date=None if self.date is None else valuation_date(self.date, self.dates),
            date_order=self.dates,
            columns={role: str(header) for role, header in (self.columns or {}).items()},
            assumed=self.assume or {},
            age_gap=self.age_gap,
            lapse=self.lapse,
            expense=self.expense,
            select=not self.gives("duration"),
        )
        table = self.where.table(policies, (naming_column(policies, settings.columns),))
        tables = []
        if self.column is None:
            # A filter on the policies' own class must leave the spouses their tables.
            filters = self.choice(rates).filters
            tables = unstacked(rates, self.per, filters, table, settings.columns)
        tables = tables or [ClassRates({}, self.rates(rates))]
        assumptions = Assumptions(
            [self.of(each.rates) for each in tables],
            interest,
            _year_of_valuation(year, settings.date),
            select=settings.select,
            annuity_timing=self.timing,
            immediate_claims=self.claims == "immediate",
            expense_inflation=self.expense_inflation,
            spouse_at_death=self.spouse_from == "death",
        )
        book = read_book(table, tables, settings)
        for name in filter(table.has, self.where.wanted):
            book.columns.used.setdefault(table.header(name), "filter")
        return BookToValue(book, assumptions, tables)


def _year_of_valuation(year: int | None, date: datetime.date | None) -> int | None:
    if date is None:
        return year
    if year is not None and abs(year - date.year) > 1:
        raise XlmortError(f"{year} is far from the date {date}.", "Leave it out.", where="year")
    return year or first_year_of_rates(date)
