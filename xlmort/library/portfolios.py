"""The value of a book or a scheme: by policy, by group, or as cash flows by year."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal, cast

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray
from xlmort.declaring import Category, Choice, Options, Words, formula
from xlmort.errors import Faults, blaming_option, option_error
from xlmort.experience.actual_expected import group_sums
from xlmort.library.options.contracts import Money
from xlmort.library.options.lives import OneInterest
from xlmort.library.options.portfolio import BookOptions, Policies, RatesByClass, ValuationYear
from xlmort.library.options.records import MappingTable
from xlmort.pricing.book.notes import book_notes, unused_by
from xlmort.pricing.book.reading import PolicyBook
from xlmort.pricing.flows import BENEFITS, EXPENSES, PREMIUMS, SPOUSES, net
from xlmort.pricing.scenarios import BEST_ESTIMATE, STRESSES, Scenario, wellness_scenario
from xlmort.pricing.valuation import PortfolioValue, modified_duration, value_portfolio
from xlmort.tables.columns import combinations
from xlmort.tables.report import Column, Report, not_available
from xlmort.tables.spelling import words_of
from xlmort.tables.values import Cell, with_errors
from xlmort.wording import phrase

_NO_DURATION = not_available("A reserve of 0 has no duration.")
_Output = Annotated[
    Literal["policies", "totals", "cashflows", "notes"],
    Choice({"total": "totals", "cashflow": "cashflows"}),
]


class ValueOptions(Options):
    """
    Args:
        by: The columns to total by, such as `["product", "smoker"]`.
        sensitivity: Whether to add modified_duration, and basis_point: the cost of interest 0.01%
            lower.
        stress: longevity (q -20%), mortality (q +15%) or catastrophe (q +0.15 points for a year).
            Adds the column increase, the rise in the reserve.
        stress_on: rising stresses only the policies whose reserve rises; or all.
        wellness: A programme's factor on mortality, as from `wellness()`. Adds the column worth,
            the fall in the reserve after the programme's cost.
        wellness_cost: The programme's yearly cost for a policy in force.
    """

    by: Annotated[str | Sequence[str] | None, Words()] = None
    sensitivity: bool = False
    stress: Literal["longevity", "mortality", "catastrophe"] | None = None
    stress_on: Literal["rising", "all"] = "rising"
    wellness: float | None = None
    wellness_cost: Money = 0

    def headers(self, book: PolicyBook) -> list[str]:
        """One header may have spaces in it, and a role stands for its column."""
        names, layout = words_of(by := self.by or ()), book.records.layout
        if isinstance(by, str) and not all(map(book.table.has, names)) and book.table.has(by):
            names = [by]
        found = ((name, layout.find(name)) for name in names)
        return [book.table.header(x) if n is None else layout.headers[n] for x, n in found]

    def scenario(self) -> Scenario:
        if self.stress and self.wellness is not None:
            raise self.error(
                "wellness",
                "a stress is also given.",
                phrase("Use a formula for each.", "Make a call for each."),
            )
        if self.stress:
            return replace(
                STRESSES[self.stress], only_where_reserve_rises=self.stress_on == "rising"
            )
        if self.wellness is None:
            return BEST_ESTIMATE
        with blaming_option("wellness"):
            return wellness_scenario(self.wellness, self.wellness_cost)


@formula(
    Category.PRICING,
    '=MORT_VALUE(Portfolio, Rates, 0.04, 2027, "by=product; stress=longevity")',
    options_before="mapping",
)
def value(
    policies: Policies,
    rates: RatesByClass,
    interest: OneInterest,
    year: ValuationYear | None = None,
    mapping: MappingTable | None = None,
    *,
    output: _Output | None = None,
    shown: ValueOptions,
    terms: BookOptions,
) -> Report:
    """Present values and reserves for policies or members: by policy, by group, or as cash flows.

    Args:
        output: policies, totals, cashflows, or notes: the columns used and not used. Default:
            policies, or with by, totals.

    Results by policy keep the index of a DataFrame.

    >>> rates = xlmort.makeham(0.00022, 0.0000027, 1.124)
    >>> policies = [["product", "age", "amount"], ["annuity", 65, 1000]]
    >>> xlmort.value(policies, rates, 0.05)["reserve"].round(1).tolist()
    [13549.8]
    """
    given = terms.read(policies, rates, interest, year, mapping)
    book, table = given.book, given.book.table
    output = output or ("totals" if shown.gives("by") else "policies")
    by = shown.headers(book) if output in ("totals", "notes") else []
    scenario, sensitivity = shown.scenario(), output != "cashflows" and shown.sensitivity
    shown.refuse_unused()
    if output == "notes":
        return Report.of_notes(book_notes(book, given.tables, given.assumptions, by))

    # A sum over policies is refused if any has failed; a result by policy only if all have.
    faults = Faults(len(table))
    valuation = value_portfolio(
        book.portfolio,
        given.assumptions,
        ~book.faults.failed,
        faults,
        scenario,
        by_year=output == "cashflows",
        sensitivity=sensitivity,
        whole=output != "policies",
    )
    book.place_faults(faults)
    if output != "policies" or book.faults.failed.all():
        book.refuse_faults()
    has_spouses = bool(((book.portfolio.spouse > 0) & (book.portfolio.count > 0)).any())
    unused = unused_by(book, by)
    if output == "cashflows":
        return _cash_flows(valuation, given.assumptions.year, has_spouses).leaving(unused)
    values = {**_flows(valuation.values), "reserve": valuation.reserve}
    if shown.stress:
        values["increase"] = valuation.change
    elif shown.wellness is not None:
        values["worth"] = 0.0 - valuation.change
    if has_spouses:
        values["of_which_spouses"] = valuation.values[SPOUSES]
    if sensitivity:
        values["lower"], values["higher"] = valuation.shifted
    return (_totals(book, by, values) if output == "totals" else _by_policy(book, values)).leaving(
        unused
    )


def _flows(values: FloatArray) -> dict[str, FloatArray]:
    return {
        "benefits": values[BENEFITS] + values[SPOUSES],
        "premiums": values[PREMIUMS],
        "expenses": values[EXPENSES],
    }


def _shown(values: dict[str, FloatArray]) -> dict[str, Column]:
    """The reserves at shifted rates, which can be summed, are shown as what they imply."""
    shown: dict[str, Column] = dict(values)
    if "lower" in values:
        del shown["lower"], shown["higher"]
        durations = modified_duration(values["reserve"], values["lower"], values["higher"])
        shown["modified_duration"] = [_NO_DURATION if x != x else x for x in durations.tolist()]
        shown["basis_point"] = values["lower"] - values["reserve"]
    return shown


def _by_policy(book: PolicyBook, values: dict[str, FloatArray]) -> Report:
    """Under each policy's own number, or else its place below the header."""
    table, role = book.table, book.identifying_role
    names: Column = (table.positions - table.header_position).astype(float)
    if role is not None:
        names = with_errors(cast("list[Cell]", book.records.column(role).cells()))
    shown = _shown(values)
    header = [role or "row", *shown]
    return Report(header, [names, *shown.values()], about=table, failed=book.faults.problems)


def _totals(book: PolicyBook, by: list[str], values: dict[str, FloatArray]) -> Report:
    """`policies` counts those in force."""
    table = book.table
    if len(set(by)) < len(by):
        raise option_error("by", "a column is named twice.", "Keep one.")
    factors = [table.factor(name) for name in by]
    group, examples = combinations([each.codes for each in factors], len(table))
    limits.GROUPS.check(len(examples))
    labels = [
        [*(each.classes[code] or "(blank)" for code in each.codes[examples]), "" if n else "Total"]
        for n, each in enumerate(factors)
    ]
    sums = {
        name: group_sums(group if by else None, each)
        for name, each in {"policies": book.portfolio.count, **values}.items()
    }
    shown = _shown(sums)
    if not (sums["policies"] % 1).any():
        shown["policies"] = sums["policies"].astype(np.int64)
    return Report([*(by or ["group"]), *shown], [*(labels or [["Total"]]), *shown.values()])


def _cash_flows(valuation: PortfolioValue, year: int | None, has_spouses: bool) -> Report:
    return Report.of(
        {
            "year": np.arange(len(valuation.yearly_value)) + (1 if year is None else year),
            **_flows(valuation.yearly),
            "net": net(valuation.yearly),
            "present_value": valuation.yearly_value,
            **({"of_which_spouses": valuation.yearly[SPOUSES]} if has_spouses else {}),
        }
    )
