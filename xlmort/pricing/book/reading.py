"""From a table of policies or members to a `Portfolio`, with every rule that a row must meet."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray
from xlmort.errors import Faults, XlmortError, option_error, suggest
from xlmort.life.loadings import LARGEST_FACTOR, refuse_percentages
from xlmort.pricing.book import members
from xlmort.pricing.book.ages import read_ages, settled_order
from xlmort.pricing.book.classes import ClassRates, own_tables, spouses_tables
from xlmort.pricing.book.columns import BookColumns
from xlmort.pricing.book.doubtful import refuse_unread
from xlmort.pricing.book.headers import find_roles, is_of_members, is_pension
from xlmort.pricing.book.words import DEPENDANT, STATUSES
from xlmort.pricing.portfolio import ANNUITY, PRODUCTS, TERM, WHOLE_LIFE, Portfolio
from xlmort.pricing.terms import FREQUENCIES, LARGEST_AMOUNT, LONGEST_TERM, MOST_INSTALMENTS
from xlmort.tables.spelling import header_key
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, show, to_label

ASSUMABLE = ("frequency", "escalation", "start_age", "revaluation", "spouse", "married", "loading")
_SELECT_CURE = 'Give each policy its years since issue, or add "duration=ultimate".'
_PRODUCT_SPELLINGS = {
    **{header_key(name): code for code, name in enumerate(PRODUCTS)},
    **dict.fromkeys(("termassurance", "terminsurance", "termlife"), TERM),
    **dict.fromkeys(("whole", "wholeoflife", "wl"), WHOLE_LIFE),
    **dict.fromkeys(("lifeannuity", "pension", *STATUSES), ANNUITY),
}


@dataclass(frozen=True)
class BookSettings:
    """`lapse`, `expense` and `assumed` are for the policies that do not state their own.

    `columns` gives the headers of roles. With `select`, select tables need each duration.
    """

    date: datetime.date | None = None
    date_order: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    assumed: Mapping[str, str] = field(default_factory=dict)
    age_gap: float | None = None
    lapse: float = 0.0
    expense: float = 0.0
    select: bool = True

    def __post_init__(self) -> None:
        for role in self.assumed.keys() - set(ASSUMABLE):
            raise option_error("assume", f"{show(role)} is not known.", suggest(role, ASSUMABLE))


@dataclass(frozen=True, eq=False)
class PolicyBook:
    """The entries of policies that have failed mean nothing."""

    portfolio: Portfolio
    columns: BookColumns
    age_role: str
    spouse_role: str

    @property
    def faults(self) -> Faults:
        return self.columns.faults

    @property
    def identifying_role(self) -> str | None:
        """A member's number labels the results only of a file of members."""
        roles = self.columns.roles
        if "policy" in roles:
            return "policy"
        return "member" if "member" in roles and "product" not in roles else None

    def place_faults(self, found: Faults) -> None:
        """Take on the faults that valuing found, each put down to the cell of its life's age."""
        roles = self.columns.roles
        own = self.columns.table.placer(roles[self.age_role])
        spouse = self.columns.table.placer(roles.get(self.spouse_role, roles[self.age_role]))
        for row, problem in found.problems.items():
            place = (spouse if problem.about == "spouse" else own)(row)
            self.faults.add(row, (problem.at if problem.where == "age" else problem.within)(place))

    def refuse_faults(self) -> None:
        if reasons := self.faults.reasons:
            others = len(reasons) - 1
            also = f" {others:,} more cannot be valued either." if others else ""
            raise XlmortError(reasons[min(reasons)] + also)


def read_book(table: Table, tables: Sequence[ClassRates], settings: BookSettings) -> PolicyBook:
    gap = [] if settings.age_gap is None else ["spouse_age"]
    roles = find_roles(table, settings.columns, [*settings.assumed, *gap])
    if of_members := is_of_members(table, roles):
        refuse_unread(table, roles, {*settings.columns, *settings.assumed})
    columns = BookColumns(table, roles, settings.assumed, Faults(len(table)))
    numbers, require = columns.numbers, columns.require
    product = _products(columns)
    annuity, whole_life = product == ANNUITY, product == WHOLE_LIFE

    date = settings.date
    order = settings.date_order or (None if date is None else settled_order(columns))
    age, age_role = read_ages(columns, "", date, order)
    require(~np.isnan(age), age_role, "is not an age. Fill it in.")
    amount = numbers("amount", np.nan, LARGEST_AMOUNT)
    require(~np.isnan(amount), "amount", "is not an amount. Fill it in.")
    term = _terms(columns, annuity, whole_life)
    own = own_tables(columns, tables)
    is_select = np.array([x.rates.select is not None and settings.select for x in tables])[own]
    lapses = numbers("lapse", np.nan, 1)
    require(~annuity | ~(lapses > 0), "lapse", "is on an annuity, which cannot lapse. Remove it.")

    # In a book of policies, a column headed status means something else.
    has_status = of_members or columns.gives("start_age") or "spouse" in columns.assumed
    status = members.read_statuses(columns, ("status", "product") if has_status else ())
    may_have_spouse = annuity & (status != DEPENDANT)
    spouses = members.read_spouses(
        columns, age, amount, may_have_spouse, annuity | of_members, date, order, settings.age_gap
    )
    has_spouse = spouses.share > 0
    portfolio = Portfolio(
        product=product.astype(np.int64),
        table=own,
        age=age,
        amount=amount,
        term=term,
        premium=numbers("premium", 0, LARGEST_AMOUNT),
        pay_years=numbers("pay_years", np.inf, LONGEST_TERM),
        frequency=_frequencies(columns),
        loading=_loadings(columns),
        duration=_durations(columns, is_select),
        defer=members.read_deferments(columns, age, annuity, status),
        guarantee=numbers("guarantee", 0, limits.OLDEST_AGE),
        escalation=columns.yearly_rates("escalation", annuity),
        revaluation=columns.yearly_rates("revaluation", annuity),
        lapse=_lapses(lapses, annuity, settings.lapse),
        expense=numbers("expense", settings.expense, LARGEST_AMOUNT),
        spouse=spouses.share,
        spouse_age=spouses.age,
        spouse_table=spouses_tables(columns, tables, has_spouse) if has_spouse.any() else own,
    )
    _check_annuities(columns, portfolio, annuity)
    return PolicyBook(portfolio, columns, age_role, spouses.role)


def _products(columns: BookColumns) -> FloatArray:
    """A file of pensions need not say that they are annuities."""
    roles = columns.roles
    of_members = is_pension(roles.get("amount", "")) or any(
        map(columns.gives, ("start_age", "spouse"))
    )
    if "product" not in roles and of_members:
        columns.remarks.append("With no column of products, every row is an annuity.")
        return np.full(len(columns), float(ANNUITY))
    if "product" not in roles:
        raise columns.table.argument.error(
            "it has no column headed product.",
            f"{suggest('product', columns.table.names)} If these are all pensions, head their "
            "yearly amounts pension.",
        )
    return np.nan_to_num(columns.converted("product", _to_product))


def _to_product(cell: Cell) -> int:
    label = to_label(cell)
    if header_key(label) not in _PRODUCT_SPELLINGS:
        raise XlmortError(f"{show(cell)} is not a product.", suggest(label, PRODUCTS))
    return _PRODUCT_SPELLINGS[header_key(label)]


def _terms(columns: BookColumns, annuity: BoolArray, whole_life: BoolArray) -> FloatArray:
    term, require = columns.numbers("term", np.inf, LONGEST_TERM), columns.require
    require(annuity | whole_life | np.isfinite(term), "term", "is not a term. Give the years left.")
    for_life = np.isinf(term) | (term == 0)
    require(~whole_life | for_life, "term", "is a term on a whole-life policy. Leave it blank.")
    require(~annuity | (term > 0), "term", "leaves nothing to pay. For life, leave it blank.")
    return np.where(whole_life, np.inf, term)


def _frequencies(columns: BookColumns) -> FloatArray:
    def to_frequency(cell: Cell) -> float | None:
        named = FREQUENCIES.get(header_key(cell)) if isinstance(cell, str) else None
        return named or columns.table.argument.to_number(cell)

    frequency = columns.numbers("frequency", 1, MOST_INSTALMENTS, to_frequency)
    columns.require(
        (frequency >= 1) & (frequency == np.floor(frequency)),
        "frequency",
        "is not a number of payments a year. Give 1, 4 or 12, say.",
    )
    return frequency


def _loadings(columns: BookColumns) -> FloatArray:
    loading = columns.numbers("loading", 1, LARGEST_FACTOR)
    problem = "would mean no deaths. A standard life has a loading of 1."
    columns.require(loading > 0, "loading", problem)
    refuse_percentages(columns.table.argument.name, loading)
    return loading


def _durations(columns: BookColumns, is_select: BoolArray) -> FloatArray:
    if not is_select.any():
        return columns.numbers("duration", 0, limits.OLDEST_AGE)
    if "duration" not in columns.roles:
        raise columns.table.argument.error(
            "a select table needs a column headed duration.", _SELECT_CURE
        )
    duration = columns.numbers("duration", np.nan, limits.OLDEST_AGE)
    problem = f"is no duration for a select table. {_SELECT_CURE}"
    columns.require(~is_select | ~np.isnan(duration), "duration", problem)
    return np.nan_to_num(duration)


def _lapses(given: FloatArray, annuity: BoolArray, usual: float) -> FloatArray:
    if not usual and not (given > 0).any():
        return np.broadcast_to(0.0, len(given))
    return np.where(annuity, 0.0, np.where(np.isnan(given), usual, given))


def _check_annuities(columns: BookColumns, policies: Portfolio, annuity: BoolArray) -> None:
    require = columns.require
    for role in ("defer", "guarantee", "escalation", "spouse"):
        named = role if columns.gives(role) else "spouse_pension"
        unused = getattr(policies, role) == 0
        require(annuity | unused, named, "applies only to annuities. Leave it blank.")
    require(policies.guarantee <= policies.term, "guarantee", "is over the term. Shorten it.")
    require(
        ~annuity | (policies.defer > 0) | (policies.premium == 0),
        "premium",
        "is on an annuity in payment, which has no premiums to come. Leave it blank.",
    )
