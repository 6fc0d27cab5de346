"""From a table of policies or members to a `Portfolio`, with every rule that a row must meet."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray
from xlmort.errors import Faults, XlmortError, option_error, suggest
from xlmort.life.loadings import refuse_percentages
from xlmort.pricing.book import members
from xlmort.pricing.book.ages import Calendar
from xlmort.pricing.book.choosing import own_tables, spouses_tables
from xlmort.pricing.book.classes import ClassRates
from xlmort.pricing.book.spans import Spans
from xlmort.pricing.book.statuses import read_ended, read_statuses
from xlmort.pricing.portfolio import ANNUITY, PRODUCTS, WHOLE_LIFE, Portfolio
from xlmort.pricing.terms import MOST_INSTALMENTS
from xlmort.records.columns import is_absent
from xlmort.records.doubts import refuse_doubts
from xlmort.records.reading import RecordTable
from xlmort.records.records import Records
from xlmort.records.uses import are_all_pensions
from xlmort.tables.table import Table
from xlmort.tables.values import show
from xlmort.wording import setting

_PERIODS = ("monthly", "quarterly", "fortnightly", "weekly", "per_payment")
ASSUMABLE = (
    *("product", "frequency", "escalation", "start_age", "revaluation", "spouse", "married"),
    *("loading", "duration"),
)


@dataclass(frozen=True)
class BookSettings:
    """`lapse`, `expense` and `arrears` are for the policies that do not state their own.

    With `select`, select tables need each duration.
    """

    date: datetime.date | None = None
    date_order: str | None = None
    age_gap: float | None = None
    lapse: float = 0.0
    expense: float = 0.0
    arrears: bool = False
    select: bool = True


@dataclass(frozen=True, eq=False)
class PolicyBook:
    """The entries of policies that have failed, or have a count of 0, mean nothing."""

    portfolio: Portfolio
    source: RecordTable
    records: Records
    faults: Faults
    age_role: str
    spouse_role: str

    @property
    def table(self) -> Table:
        return self.source.table

    @property
    def identifying_role(self) -> str | None:
        """A member's number labels the results only of a file of members."""
        layout = self.records.layout
        roles = ("policy",) if layout.has("product") else ("policy", "member")
        return next((x for x in roles if layout.has(x) and not layout.reading(x).is_guessed), None)

    def place_faults(self, found: Faults) -> None:
        """Take on the faults that valuing found, each put down to the cell of its life's age."""
        roles = self.records.roles
        own = self.source.columns[roles[self.age_role]]
        spouse = self.source.columns[roles.get(self.spouse_role, roles[self.age_role])]
        for row, problem in found.problems.items():
            place = (spouse if problem.about == "spouse" else own).place(row)
            self.faults.add(row, (problem.at if problem.where == "age" else problem.within)(place))

    def refuse_faults(self) -> None:
        if problems := self.faults.problems:
            first, others = problems[min(problems)], len(problems) - 1
            also = f" {others:,} more cannot be valued either." if others else ""
            raise XlmortError(first.what, first.cure + also, where=first.where, about=first.about)


def read_book(
    source: RecordTable, tables: Sequence[ClassRates], settings: BookSettings
) -> PolicyBook:
    for role in source.layout.said.assumed.keys() - set(ASSUMABLE):
        raise option_error("assume", f"{show(role)} is not known.", suggest(role, ASSUMABLE))
    records, layout = source.records(), source.layout
    classes = [*layout.said.classes, *(name for table in tables for name in table.classes)]
    layout.said = replace(layout.said, classes=classes)
    with source.table.argument.blamed():
        refuse_doubts(source.layout, source.columns)
        portfolio, age_role, spouse_role = _portfolio(source, records, tables, settings)
    return PolicyBook(portfolio, source, records, source.faults_of(records), age_role, spouse_role)


def _portfolio(
    source: RecordTable, records: Records, tables: Sequence[ClassRates], settings: BookSettings
) -> tuple[Portfolio, str, str]:
    calendar = Calendar(records, settings.date, settings.date_order)
    status = read_statuses(records, records.roles.get("status") in source.filtered)
    count = records.quantity("count", 1)
    if records.has("count"):
        records.fail(
            records.column("count").where(is_absent), "count", "is no count.", "Fill it in."
        )
    ended = read_ended(records, status, calendar) | (count == 0)
    records.sound &= ~ended
    product = _products(source, records)
    annuity, whole_life = product == ANNUITY, product == WHOLE_LIFE
    spans = Spans(records, calendar, annuity)
    age, age_role = spans.ages()
    records.fail(np.isnan(age), age_role, "is not an age.", "Fill it in.")
    frequency = _frequencies(records)
    sizes = {"per_payment": frequency, "for_all": 1 / np.where(count > 0, count, 1)}
    amount = _amounts(records, annuity, sizes)
    sizes["per_1000"] = amount / 1000
    defer = spans.deferments(age, status)
    term, has_expired = _terms(records, spans.terms(age, defer, whole_life), annuity, whole_life)
    records.sound &= ~has_expired
    own = own_tables(source, records, tables)
    is_select = np.array([x.rates.select is not None and settings.select for x in tables])[own]
    forms = members.Forms.read(records, annuity)
    has_ages = settings.age_gap is not None or records.has("spouse_age", "spouse_birth")
    shares = members.read_shares(
        records, amount, forms, annuity, status.among("dependant"), has_ages
    )
    spouses = members.read_spouses(records, calendar, age, shares, settings.age_gap)
    has_spouse = (spouses.share > 0) & records.sound
    premium = records.money("premium", 0, **sizes)
    if records.has("status"):
        premium = np.where(status.among("paid up"), 0.0, premium)
    if records.has("paid_up"):
        premium = np.where(records.meanings("paid_up", premium > 0).among("yes"), 0.0, premium)
    pay_years = spans.left_of("pay_years", premium > 0)
    guarantee = spans.guarantees(defer, forms.certain)
    portfolio = Portfolio(
        product=product.astype(np.int64),
        table=own,
        count=np.where(ended | has_expired, 0.0, count) if (ended | has_expired).any() else count,
        age=age,
        amount=amount,
        term=term,
        premium=premium,
        pay_years=np.where(np.isnan(pay_years), np.inf, pay_years),
        frequency=frequency,
        arrears=_in_arrears(records, annuity, settings.arrears),
        loading=_loadings(records),
        duration=spans.durations(is_select),
        defer=defer,
        guarantee=guarantee,
        escalation=records.quantity("escalation", 0, annuity),
        revaluation=records.quantity("revaluation", 0, annuity),
        lapse=_lapses(records, annuity, settings.lapse),
        expense=records.money("expense", settings.expense, **sizes),
        spouse=spouses.share,
        spouse_age=spouses.age,
        spouse_table=spouses_tables(source, records, tables, has_spouse)
        if has_spouse.any()
        else own,
    )
    _check_annuities(records, portfolio, annuity)
    return portfolio, age_role, spouses.role


def _products(source: RecordTable, records: Records) -> FloatArray:
    """A file of pensions need not say that they are annuities."""
    layout = records.layout
    if layout.gives("product"):
        products = records.meanings("product")
        records.fail(~products.given, "product", "is not a product.", suggest("", PRODUCTS))
        return products.values(PRODUCTS.index, 0)
    if not layout.has("amount", "added_amount"):
        raise layout.lacking("amount")
    if not are_all_pensions(layout, source.whole):
        cure = " If they are all one, say which, as in " + setting(assume={"product": "term"})
        raise layout.lacking(
            "product", cure + " or " + setting(assume={"product": "annuity"}) + "."
        )
    records.remarks.append("With no column of products, every row is an annuity.")
    return np.full(records.size, float(ANNUITY))


def _amounts(records: Records, annuity: BoolArray, sizes: Mapping[str, FloatArray]) -> FloatArray:
    amount, layout = records.money("amount added_amount", np.nan, **sizes), records.layout
    records.fail(np.isnan(amount), "amount added_amount", "is not an amount.", "Fill it in.")
    periodic = [
        x for x in ("amount", "premium") if records.has(x) and layout.reading(x).unit in _PERIODS
    ]
    if "amount" in periodic:
        what = "is an income, but the product pays one sum."
        records.fail(~annuity, "amount", what, "Give the sum assured.")
    if periodic and not layout.gives("frequency"):
        records.remarks.append(
            f"{records.header(periodic[0])} is turned into a year's, and paid once a year. "
            + setting(assume={"frequency": 12})
            + " pays it monthly."
        )
    return amount


def _terms(
    records: Records, term: FloatArray, annuity: BoolArray, whole_life: BoolArray
) -> tuple[FloatArray, BoolArray]:
    """The years left, and which policies have run their course."""
    roles = "term original_term expiry end_age"
    is_stated = ~np.isnan(records.quantity("term"))
    records.fail(
        ~annuity & ~whole_life & np.isnan(term), roles, "is not a term.", "Give the years left."
    )
    records.fail(
        whole_life & (term > 0), roles, "is a term on a whole-life policy.", "Leave it blank."
    )
    records.fail(
        annuity & is_stated & (term == 0),
        roles,
        "leaves nothing to pay.",
        "For life, leave it blank.",
    )
    records.fail(
        annuity & (records.quantity("original_term") == 0),
        "original_term",
        "leaves nothing to pay.",
        "For life, leave it blank.",
    )
    if (has_expired := ~is_stated & ~whole_life & (term == 0) & records.sound).any():
        records.remarks.append(
            f"{has_expired.sum():,} row(s) have reached their end, and are worth nothing."
        )
    return np.where(whole_life | np.isnan(term), np.inf, term), has_expired


def _frequencies(records: Records) -> FloatArray:
    if not records.layout.gives("frequency"):
        return np.broadcast_to(1.0, records.size)
    frequency = records.meanings("frequency").values(float, 1)
    is_sound = (
        (frequency >= 1) & (frequency <= MOST_INSTALMENTS) & (frequency == np.floor(frequency))
    )
    records.fail(
        ~is_sound, "frequency", "is not a number of payments a year.", "Give 1, 4 or 12, say."
    )
    return frequency


def _in_arrears(records: Records, annuity: BoolArray, usual: bool) -> FloatArray:
    if not records.has("timing"):
        return np.broadcast_to(float(usual), records.size)
    return records.meanings("timing", annuity).values(lambda timing: timing == "arrears", usual)


def _loadings(records: Records) -> FloatArray:
    loading = records.quantity("loading", 1)
    cure = "A standard life has a loading of 1."
    if records.has("loading"):
        name = records.layout.names[records.roles["loading"]]
        cure += " If these are extra mortality, add " + setting(columns={"loading_extra": name})
        cure += " for fractions, or " + setting(columns={"loading_extra_percent": name}) + "."
    records.fail(loading <= 0, "loading", "would mean no deaths.", cure)
    if records.sound.any():
        refuse_percentages("", loading[records.sound])
    return loading


def _lapses(records: Records, annuity: BoolArray, usual: float) -> FloatArray:
    given = records.quantity("lapse")
    records.fail(
        annuity & (given > 0), "lapse", "is on an annuity, which cannot lapse.", "Remove it."
    )
    if not usual and not (given > 0).any():
        return np.broadcast_to(0.0, len(given))
    return np.where(annuity, 0.0, np.where(np.isnan(given), usual, given))


def _check_annuities(records: Records, policies: Portfolio, annuity: BoolArray) -> None:
    fail = records.fail
    for role in ("defer", "guarantee", "escalation", "spouse"):
        is_used = getattr(policies, role) != 0
        fail(
            ~annuity & is_used,
            f"{role} spouse_pension",
            "applies only to annuities.",
            "Leave it blank.",
        )
    for role in ("defer", "guarantee", "duration"):
        fail(
            getattr(policies, role) > limits.OLDEST_AGE,
            f"{role} original_{role}",
            "is out of range.",
            "Give years, not months.",
        )
    fail(
        policies.guarantee > policies.term,
        "guarantee original_guarantee guarantee_end form",
        "is over the term.",
        "Shorten it.",
    )
    is_paying = annuity & (policies.defer == 0) & (policies.premium != 0)
    fail(
        is_paying,
        "premium",
        "is on an annuity in payment, which has no premiums to come.",
        "Leave it blank.",
    )
