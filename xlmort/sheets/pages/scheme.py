"""The pages that value a pension scheme: its basis, its liability and its cash flows."""

import datetime
from dataclasses import dataclass

from xlmort.errors import XlmortError, listing
from xlmort.pricing.annuities import ARREARS, DUE
from xlmort.records.layout import Said
from xlmort.records.roles import VALUATION
from xlmort.records.uses import STARTS, meanings_in
from xlmort.sheets.charts import bar_chart, xy_chart
from xlmort.sheets.layout import Axis, Sheet, quoted
from xlmort.sheets.page import Page
from xlmort.sheets.pages import phrases
from xlmort.sheets.pages.annuity import MONEY
from xlmort.sheets.pages.forecast import chart_expectancy
from xlmort.sheets.pages.insured import SEXES
from xlmort.sheets.pages.nation import Nation, closed_forecast
from xlmort.sheets.pages.phrases import (
    RATE,
    SHARE,
    YEAR_AXIS,
    YEARS_OF_LIFE,
    options_text,
    sentence,
)
from xlmort.sheets.pages.records import MappedRecords
from xlmort.sheets.pages.sources import Cells

BASIS = 'MORT_BASIS("sex=M", MaleRates, "sex=F", FemaleRates)'
LIABILITY = (
    "At {ValuationDate} the pensions of {MemberCount:.0f} members are worth {Liability:.0f}, "
    "discounted at {DiscountRate:.2%}."
)
_USUAL_START_AGE, _USUAL_AGE_GAP, _HORIZON = 65, 3, 80
_WIDE, _GROUPS_CHARTED = 16, 6
_SIMULATED = (
    "The mortality is simulated, so these values are only a demonstration. Put a country's deaths "
    "and exposures on the National sheet."
)


@dataclass(frozen=True)
class Members:
    """`groups` are the columns to total by. `start_age` is for deferred members who have none."""

    records: MappedRecords
    date: datetime.date
    groups: tuple[str, ...]
    start_age: int | None

    @property
    def reference(self) -> str:
        return self.records.reference

    @classmethod
    def read(
        cls, reference: str, cells: Cells, called: str, date: datetime.date, said: Said
    ) -> "Members":
        records = MappedRecords.of(reference, cells, called, VALUATION, said)
        layout, columns = records.read.layout, records.read.columns
        roles = {match.role: n for n, match in layout.unread.items() if match} | layout.roles
        if lacking := [x for x in ("sex", "amount") if not roles.keys() & {x, f"added_{x}"}]:
            raise XlmortError(
                f"{called} needs columns headed sex, date of birth (or age) and pension, but has "
                f"no {lacking[0].replace('amount', 'pension')}. Its headers are: "
                f"{listing(filter(None, layout.headers))}.",
                "Rename one.",
            )
        kinds = ("status", "category", "product")
        statuses = {x for role in kinds for x in meanings_in(layout, columns, role, "status")}
        waiting = statuses & {"deferred", "active"} and not layout.has(*STARTS)
        kind = next(filter(layout.has, kinds), None)
        groups = tuple(layout.names[roles[role]] for role in (kind, "sex") if role)
        return cls(records, date, groups, _USUAL_START_AGE if waiting else None)

    def valued(self, options: str, interest: str = "DiscountRate") -> str:
        """A formula for MORT_VALUE on the inputs of the Liability page, and more `options`."""
        return f"MORT_VALUE({self.reference}, {BASIS}, {interest}, , Terms & {options}, Mapping)"

    def total(self, options: str = '""', interest: str = "DiscountRate") -> str:
        valued = self.valued(f'"; output=totals; " & {options}', interest)
        return f"INDEX({valued}, 2, 6)"


def basis_page(nation: Nation, simulated_deaths: float | None) -> Sheet:
    """Its closed rates are named MaleRates and FemaleRates.

    It warns for as long as the national data holds the total of `simulated_deaths`.
    """
    page = Page(
        "Basis",
        "How long will the members live?",
        "A share of each sex's national forecast. To use other tables, replace the formulas of "
        "MaleRates and FemaleRates. The forecast then only gives the risk.",
    )
    source = quoted("The mortality is a share of the forecast from the National sheet.")
    if simulated_deaths is not None:
        unchanged = f"ABS(SUM(INDEX({nation.reference}, 0, 4)) - {simulated_deaths:.0f}) < 1"
        page.warning(
            "The mortality", "BasisWarning", unchanged, "It is simulated, so sign nothing on it."
        )
        source = f"IF({unchanged}, {quoted(_SIMULATED)}, {source})"
    page.remark(f"={source}", name="MortalitySource")
    page.heading("Inputs")
    for people, name, _ in SEXES:
        meaning = "Of national q. Pensioners with large pensions often die later."
        page.input(
            f"Mortality of {people}",
            f"{name}Level",
            1.0,
            meaning * (name == "Male"),
            number_format="0%",
        )
    nation.add_inputs(page)
    page.input("Horizon", "Horizon", _HORIZON, "Years projected. The last one's rates then hold.")
    page.heading("Results")
    page.result("First year of rates", "ValuationYear", "=YEAR(DATEVALUE(ValuationDate) + 1)")
    ages = f"={phrases.all_ages('MaleRates')}"
    columns = [("age", "BasisAges", ages, "0")]
    for people, name, _ in SEXES:
        formula = f'=MORT_EX({name}Rates, 65, ValuationYear, "beyond=hold")'
        label, meaning = f"Expectancy at 65, {people}", "Along the cohort, in that year."
        page.result(label, f"{name}Expectancy", formula, meaning, number_format=YEARS_OF_LIFE)
        columns.append(
            (people, f"{name}Q", f"=MORT_Q({name}Rates, BasisAges, ValuationYear)", RATE)
        )
    for people, name, _ in SEXES:
        page.notes(f"The forecast for {people}", f"{name}Forecast", name=f"{name}Notes")
    page.answer(
        sentence(
            "At 65 in {ValuationYear}, a man can expect {MaleExpectancy:.1f} more years, and a "
            "woman {FemaleExpectancy:.1f}."
        )
    )
    ages = "INDEX(MORT_FITTED(MaleForecast), 0, 1)"
    page.result(
        "Life expectancy charted at",
        "FanAge",
        f"=MEDIAN(MIN({ages}), 65, MAX({ages}))",
        number_format='"age "0',
    )
    chart_expectancy(
        page,
        "MaleForecast",
        "FanAge",
        (max(65, nation.ages[0]), nation.years[0]),
        title="Period life expectancy of the nation's men",
    )
    table = page.columns("q in the year of valuation", "BasisRates", columns)
    axes = phrases.age_axis(nation.ages[0]), phrases.rate_axis()
    page.chart(
        xy_chart("Mortality in the year of valuation", *axes, [table.series(2), table.series(3)])
    )
    for people, name, _ in SEXES:
        rates = f"=MORT_LOAD({closed_forecast(name, 'Horizon')}, {name}Level)"
        page.grid(f"The q of {people}, by age and year", f"{name}Rates", rates, RATE)
    nation.add_forecasts(page)
    return page.sheet()


def liability_page(members: Members) -> Sheet:
    """Its options for MORT_VALUE are named Terms."""
    page = Page(
        "Liability",
        "What are the scheme's pensions worth?",
        "The present value of the pensions of members and their spouses, each on the table of "
        "their own sex. The Data sheet says how each column is read.",
    )
    page.heading("Inputs: these first values are only examples")
    page.input("Valuation date", "ValuationDate", f"{members.date:%Y-%m-%d}", "As year-month-day.")
    page.input("Discount rate", "DiscountRate", 0.045, "Annual effective.", number_format=SHARE)
    page.input("Timing", "Timing", DUE, "Due is in advance.", choices=(DUE, ARREARS))
    meaning = "If a deferred member dies: start, or death."
    page.input("Spouse paid from", "SpouseFrom", "start", meaning, choices=("start", "death"))
    meaning = "Only if dates such as 01/02/1960 do not show it."
    page.input("Order of dates", "DateOrder", "", meaning, choices=("dmy", "mdy"))
    page.heading("Where the members' data is silent")
    assumed = {}
    for role, label, name, value, shown_as, meaning in (
        ("frequency", "Payments a year", "Frequency", 12, "0", ""),
        ("escalation", "Increases in payment", "Escalation", 0.0, SHARE, "A year."),
        ("revaluation", "Increases in deferment", "Revaluation", 0.0, SHARE, "A year."),
        (
            "start_age",
            "Starting age",
            "StartAge",
            members.start_age,
            "0",
            "Defers all below it but pensioners.",
        ),
        ("spouse", "Spouse's share", "SpouseShare", 0.0, "0%", "Of the member's pension."),
        ("married", "Proportion married", "Married", 1.0, "0%", "Of those with a spouse's share."),
    ):
        assumed[role] = page.input(label, name, value, meaning, number_format=shown_as)
    page.input("Age gap", "AgeGap", _USUAL_AGE_GAP, "Years by which a man is older than his wife.")

    page.heading("Results")
    for label, name, header, shown_as, meaning in (
        ("Members", "MemberCount", "policies", MONEY, ""),
        ("Liability", "Liability", "reserve", MONEY, ""),
        ("Duration", "ModifiedDuration", "modified_duration", "0.00", "Modified, in years."),
        (
            "Cost of one basis point",
            "BasisPoint",
            "basis_point",
            MONEY,
            "Of a discount rate 0.01% lower.",
        ),
    ):
        found = f'HLOOKUP("{header}", ByGroup, ROWS(ByGroup), FALSE)'
        page.result(
            label,
            name,
            f"={phrases.unless_failed('ByGroup', found)}",
            meaning,
            number_format=shown_as,
        )
    page.answer(sentence(LIABILITY))
    notes = f'TEXTJOIN(" ", TRUE, {members.valued(quoted("; output=notes"))})'
    page.remark(f'=SUBSTITUTE({notes}, "notes ", "", 1)', 7, name="ValuationNotes")
    page.heading("The options that these inputs make")
    settings = {"date": "ValuationDate", "dates": "DateOrder", "timing": "Timing"}
    settings |= {"spouse_from": "SpouseFrom", "age_gap": "AgeGap", "beyond": '"hold"'}
    settings["assume"] = " & ".join(f'" {role}:" & {name}' for role, name in assumed.items())
    page.remark(f"={options_text(settings)}", 3, name="Terms")

    by = quoted(f"; sensitivity=true; by={' '.join(members.groups)}")
    labels = ["@"] * len(members.groups)
    page.table(
        "By group",
        "ByGroup",
        f'=IFNA({members.valued(by)}, "")',
        [*labels, MONEY, *[MONEY] * 4, *["#,##0.00"] * 3],
        widths=[*[12] * len(labels), 10, _WIDE, 10, 10, _WIDE, 19, 19, _WIDE],
    )
    rows = "SEQUENCE(MAX(1, ROWS(ByGroup) - 2), 1, 2)"
    names = ' & ", " & '.join(f"INDEX(ByGroup, {rows}, {n})" for n in range(1, len(labels) + 1))
    reserve = 'MATCH("reserve", INDEX(ByGroup, 1, 0), 0)'
    columns = [
        ("group", "GroupNames", f"={names}", "@"),
        ("liability", "GroupLiabilities", f"=INDEX(ByGroup, {rows}, {reserve})", MONEY),
    ]
    groups = page.columns("Charted", "Groups", columns, widths=[24, _WIDE], rows=_GROUPS_CHARTED)
    axes = f"Group (the first {_GROUPS_CHARTED})", Axis("Liability", MONEY, low=0)
    page.chart(bar_chart("Liability by group", *axes, [groups.series(2)], upright=True))
    return page.sheet()


def cash_flows_page(members: Members) -> Sheet:
    page = Page(
        "Cash flows",
        "When will the pensions be paid?",
        "The pensions expected in each twelve months from the valuation date, labelled by the "
        "year in which those months begin.",
    )
    page.heading("Results")
    for label, name, formula, meaning in (
        ("In the first twelve months", "FirstYear", "INDEX(CashFlows, 2, 2)", ""),
        ("In all", "AllYears", "SUM(INDEX(CashFlows, 0, 2))", "Not discounted."),
        ("Present value", "FlowsValue", "SUM(INDEX(CashFlows, 0, 6))", "It equals the liability."),
    ):
        page.result(
            label,
            name,
            f"={phrases.unless_failed('CashFlows', formula)}",
            meaning,
            number_format=MONEY,
        )
    page.answer(
        sentence(
            "The scheme expects to pay {FirstYear:.0f} in the first year and {AllYears:.0f} in "
            "all, which is worth {FlowsValue:.0f} at the valuation date."
        )
    )
    table = page.table(
        "By year",
        "CashFlows",
        f"={members.valued(quoted('; output=cashflows'))}",
        ["0", *[MONEY] * 6],
        widths=[7, _WIDE, 10, 10, _WIDE, _WIDE, 19],
    )
    series = [
        table.series(2, "Expected payments"),
        table.series(6, "Their present value", mark="dashes"),
    ]
    page.chart(
        xy_chart("Pensions by year", YEAR_AXIS, Axis("Paid in the year", MONEY, low=0), series)
    )
    return page.sheet()


def member_values_page(members: Members) -> Sheet:
    page = Page(
        "By member",
        "What is each member's pension worth?",
        "In the order of the members' data.",
        panel=False,
    )
    formula = f"={members.valued(quoted(''))}"
    page.table(
        "Values", "MemberValues", formula, ["@", *[MONEY] * 5], widths=[12, *[_WIDE] * 4, 19]
    )
    return page.sheet()
