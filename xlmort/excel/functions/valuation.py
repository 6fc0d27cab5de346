"""The value of a portfolio: by policy, by group, or as cash flows by year."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray
from xlmort.errors import Faults, XlmortError
from xlmort.excel.argument import Argument
from xlmort.excel.cells import Result, Rows, refuse_error
from xlmort.excel.options import Option, Options
from xlmort.excel.reading.basis import BASIS_OPTIONS, read_basis
from xlmort.excel.reading.contracts import amount_option, share_option
from xlmort.excel.reading.interest import INTEREST, rate_option, read_interest
from xlmort.excel.reading.portfolio import policy_column, read_portfolio
from xlmort.excel.reading.rates import RATES
from xlmort.excel.reading.table import Table, read_table
from xlmort.excel.registry import OPTIONS, Parameter, worksheet_function
from xlmort.excel.writing import columns_to_cells
from xlmort.pricing.annuities import ARREARS, DUE
from xlmort.pricing.portfolio import FLOWS, Assumptions, Valuation, value_portfolio
from xlmort.pricing.scenarios import BEST_ESTIMATE, STRESSES, Scenario

_POLICIES, _TOTALS, _CASH_FLOWS = _OUTPUTS = ("policies", "totals", "cashflows")
_LOWEST_WELLNESS, _HIGHEST_WELLNESS = 0.5, 2.0


@worksheet_function(
    "MORT_VALUE",
    "Present values and reserves for a portfolio: by policy, by group, or as cash flows by year.",
    category="Pricing",
    returns="table",
    parameters=[
        Parameter(
            "policies",
            "Columns product (term, whole life, endowment, pure endowment, annuity), age, amount; "
            "and as needed term (years left), premium, pay_years, frequency, loading, duration, "
            "defer, guarantee, escalation, lapse, expense.",
        ),
        RATES,
        INTEREST,
        Parameter("year", "The year of valuation. Needed when the rates vary by year.", True),
        OPTIONS,
    ],
    options=[
        Option("output", "policies (default), totals (the default with by) or cashflows."),
        Option("by", "The columns to total by, such as product smoker."),
        Option("lapse", "The share of assurances that lapse at each anniversary. Default 0."),
        Option("expense", "The yearly expense of a policy in force. Default 0."),
        Option("expense_inflation", "The yearly rise in expense and wellness_cost. Default 0."),
        Option("timing", "Annuities are paid in advance (due, the default) or in arrears."),
        Option("claims", "A death is paid for at the end (default) of the year, or immediate."),
        Option(
            "stress",
            "longevity (q -20%), mortality (q +15%) or catastrophe (q +0.15 points for a year). "
            "Adds the column increase, the rise in the reserve.",
        ),
        Option("stress_on", "rising (default) stresses only policies whose reserve rises; or all."),
        Option(
            "wellness",
            "A programme's factor on mortality, as from MORT_WELLNESS. Adds the column worth, the "
            "fall in the reserve after the programme's cost.",
        ),
        Option("wellness_cost", "The programme's yearly cost for a policy in force. Default 0."),
        *BASIS_OPTIONS,
    ],
    filters=True,
    example='=MORT_VALUE(Portfolio, Rates, 0.04, 2027, "by=product; stress=longevity")',
)
def value(
    policies: Argument, rates: Argument, interest: Argument, year: Argument, options: Options
) -> Result:
    table = read_table(policies, ("age",), options)
    output = options.choice("output", _OUTPUTS, _TOTALS if options.has("by") else _POLICIES)
    by = [table.header(name) for name in options.words("by")] if output == _TOTALS else []
    assumptions = _assumptions(table, rates, interest, year, options)
    valuation = _valuation(table, assumptions, options, by_year=output == _CASH_FLOWS)
    if output == _CASH_FLOWS:
        return _cash_flows(valuation, assumptions.year)
    values = {**dict(zip(FLOWS, valuation.values, strict=True)), "reserve": valuation.reserve}
    if options.has("stress"):
        values["increase"] = valuation.change
    elif options.has("wellness"):
        values["worth"] = 0.0 - valuation.change
    if output == _TOTALS:
        return _totals(table, by, values)
    return columns_to_cells({**_identities(table), **values})


def _assumptions(
    table: Table, rates: Argument, interest: Argument, year: Argument, options: Options
) -> Assumptions:
    basis = read_basis(rates, options)
    by_duration = basis.rates.select is not None and not options.has("duration")
    if by_duration:
        cure = 'Give each policy its years since issue, or add "duration=ultimate".'
        if not table.has("duration"):
            raise table.argument.error(f"a select table needs a column headed duration. {cure}")
        known = ~np.isnan(table.numbers("duration", allow_missing=True))
        table.require(known, "duration", f"is no duration for a select table. {cure}")
    return Assumptions(
        basis,
        read_interest(interest),
        None if year.omitted else year.integer(low=limits.FIRST_YEAR, high=limits.LAST_YEAR),
        select=by_duration,
        annuity_timing=options.choice("timing", (DUE, ARREARS)),
        immediate_claims=options.choice("claims", ("end", "immediate")) == "immediate",
        expense_inflation=rate_option(options, "expense_inflation"),
    )


def _valuation(
    table: Table, assumptions: Assumptions, options: Options, *, by_year: bool
) -> Valuation:
    lapse, expense = share_option(options, "lapse"), amount_option(options, "expense")
    portfolio, scenario = read_portfolio(table, lapse, expense), _scenario(options)
    options.finish()
    faults = Faults(len(table))
    valuation = value_portfolio(portfolio, assumptions, faults, scenario, by_year=by_year)
    if faults.reasons:
        row, others = min(faults.reasons), len(faults.reasons) - 1
        also = f" {others:,} more cannot be valued either." if others else ""
        raise table.error_at(row, "age", f"{faults.reasons[row].removeprefix('age: ')}{also}")
    return valuation


def _scenario(options: Options) -> Scenario:
    if options.has("stress"):
        if options.has("wellness"):
            raise options.error("wellness", "a stress is also given. Use a formula for each.")
        stress = STRESSES[options.choice("stress", list(STRESSES))]
        rising = options.choice("stress_on", ("rising", "all")) == "rising"
        return replace(stress, only_where_reserve_rises=rising)
    if not options.has("wellness"):
        return BEST_ESTIMATE
    factor = options.number("wellness", 1)
    if not _LOWEST_WELLNESS <= factor <= _HIGHEST_WELLNESS:
        raise options.error(
            "wellness",
            f"{factor:g} is not a factor from {_LOWEST_WELLNESS} to {_HIGHEST_WELLNESS:g}. For "
            "7.5% fewer deaths give 0.925, as MORT_WELLNESS does.",
        )
    return Scenario(factor, yearly_cost=amount_option(options, "wellness_cost"))


def _identities(table: Table) -> dict[str, Iterable[object]]:
    """Each policy's own number, or else its place below the header."""
    header = policy_column(table, "policy")
    if header is None:
        return {"row": (table.positions - table.header_position).astype(float)}
    cells = table.cells(header)
    if not set(map(type, cells)) <= {float, str}:
        table.distinct(header, refuse_error)
    return {"policy": cells}


def _totals(table: Table, by: list[str], values: dict[str, FloatArray]) -> Rows:
    if len(set(by)) < len(by):
        raise XlmortError("options, by: a column is named twice. Keep one.")
    header = [*(by or ["group"]), "policies", *values]
    whole = [len(table), *(float(each.sum()) for each in values.values())]
    total: Rows = [["Total", *[""] * (len(by) - 1), *whole]]
    if not by:
        return [[*header], *total]
    factors = [table.factor(name) for name in by]
    group = np.zeros(len(table), dtype=np.int64)
    for factor in factors:
        _, first_rows, group = np.unique(
            group * len(factor.classes) + factor.codes, return_index=True, return_inverse=True
        )
    limits.GROUPS.check(len(first_rows))
    labels = [
        [each.classes[code] or "(blank)" for code in each.codes[first_rows]] for each in factors
    ]
    sums = [np.bincount(group, each).tolist() for each in values.values()]
    body = zip(*labels, np.bincount(group).tolist(), *sums, strict=True)
    return [[*header], *map(list, body), *total]


def _cash_flows(valuation: Valuation, year: int | None) -> Rows:
    return columns_to_cells(
        {
            "year": np.arange(len(valuation.yearly_value)) + (1 if year is None else year),
            **dict(zip(FLOWS, valuation.yearly, strict=True)),
            "net": valuation.yearly_net,
            "present_value": valuation.yearly_value,
        }
    )
