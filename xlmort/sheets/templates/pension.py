"""A pension scheme: from a file of members to liability, cash flows and longevity risk."""

import datetime
from collections.abc import Sequence

from xlmort.errors import XlmortError, listing
from xlmort.experience.simulated_population import simulated_population
from xlmort.pricing.simulated_policies import VALUATION_DATE, simulated_members
from xlmort.records.layout import Said
from xlmort.sheets.data_sheet import data_sheet
from xlmort.sheets.layout import Sheet, Workbook
from xlmort.sheets.pages import scheme
from xlmort.sheets.pages.about import Headline, with_about_page
from xlmort.sheets.pages.annuity import MONEY
from xlmort.sheets.pages.nation import Nation, split_off_national
from xlmort.sheets.pages.phrases import A_YEAR, IN_YEARS, SHARE, options_text, sentence
from xlmort.sheets.pages.records import data_page
from xlmort.sheets.pages.scheme_risks import longevity_page, sensitivities_page
from xlmort.sheets.pages.sources import Cells
from xlmort.tables.files import FileTable

_YOUNGEST, _FIRST_SIMULATED_YEAR = 15, 1995
_SIMULATED_MEMBERS = "The members are simulated."
_SIMULATED_NATION = (
    "The mortality is simulated. It describes no real population, so sign nothing on it. Replace "
    "the rows of the National sheet with a country's deaths and exposures by sex, or give their "
    "file to the command xlmort new beside the members'."
)
_HEADLINES = (
    Headline("Valuation date", "ValuationDate"),
    Headline("Members", "MemberCount", MONEY),
    Headline("Discount rate", "DiscountRate", A_YEAR),
    Headline("Liability", "Liability", MONEY, "In the currency of the pensions."),
    Headline("Duration", "ModifiedDuration", IN_YEARS, "Modified."),
    Headline("Cost of one basis point", "BasisPoint", MONEY, "Of a discount rate 0.01% lower."),
    Headline("Expectancy at 65, men", "MaleExpectancy", IN_YEARS),
    Headline("Expectancy at 65, women", "FemaleExpectancy", IN_YEARS),
    Headline("Longevity risk", "TotalRisk", SHARE, "A rare rise in the liability: see its sheet."),
)


def workbook(tables: Sequence[FileTable], said: Said | None = None) -> Workbook:
    national, others = split_off_national(tables)
    if len(others) > 1:
        raise XlmortError(
            "This template takes one table of members, and one of national deaths and exposures, "
            f"but there are {len(others)} others: {listing(x.source for x in others)}.",
            "Give one.",
        )
    rows: Cells
    if others:
        rows, called, date = others[0].rows, others[0].source, last_year_end()
        origin = " ".join([f"The members are from {called}.", *others[0].notes])
    else:
        rows, called, date, origin = simulated_members(), "data", VALUATION_DATE, _SIMULATED_MEMBERS
    members = scheme.Members.read("Members", rows, called, date, said or Said())
    return _workbook(members, data_sheet("Members", "Members", rows, origin), origin, national)


def scheme_sheets(reference: str, cells: Cells) -> Sequence[Sheet]:
    """The same sheets, for members that are already in a workbook."""
    members = scheme.Members.read(reference, cells, "selection", last_year_end(), Said())
    return _workbook(members, None, "The members are those selected.", None).sheets


def last_year_end() -> datetime.date:
    return datetime.date(datetime.date.today().year - 1, 12, 31)


def _workbook(
    members: scheme.Members, data: Sheet | None, origin: str, national: FileTable | None
) -> Workbook:
    rows: Cells
    deaths = None
    if national is None:
        header, *body = simulated_population()
        recent = (row for row in body if float(row[0]) >= _FIRST_SIMULATED_YEAR)
        body = [row for row in recent if float(row[1]) >= _YOUNGEST]
        rows = [header, *body]
        called, source = "data", _SIMULATED_NATION
        deaths = sum(float(row[3]) for row in body)
    else:
        rows, called = national.rows, national.source
        source = " ".join([f"The national data is from {called}.", *national.notes])
    nation = Nation.read("National", rows, called, _YOUNGEST)
    sheet = data_sheet("National", "National", rows, source, {"exposure": "#,##0.00"})
    basis = scheme.basis_page(nation, deaths)
    checked = data_page(
        members.records, options_text({"date": "ValuationDate", "dates": "DateOrder"})
    )
    return with_about_page(
        "What are the scheme's pensions worth?",
        "Values the pensions of a scheme's members and their spouses, with cash flows, "
        "sensitivities and longevity risk. It allows for no future service, lump sums or expenses.",
        f"{origin} {source}",
        _HEADLINES,
        [
            (scheme.liability_page(members), "Set the date, the discount rate and the benefits."),
            (checked, "Settle how each column is read, and tie the totals to their source."),
            (basis, "Set the level and the trend of mortality."),
            (scheme.cash_flows_page(members), "See the pensions expected in each year."),
            (sensitivities_page(members), "Set the size of each change."),
            (longevity_page(members), "Set the confidence. Raise the paths for real use."),
            (scheme.member_values_page(members), "See each member's value, or why it has none."),
            *([(data, "The data. Rows added below are used too.")] if data else []),
            (sheet, "Deaths and central exposures by sex, from which mortality is forecast."),
        ],
        notes=["MortalitySource", "ValuationNotes"],
        answer=sentence(scheme.LIABILITY + " Longevity could add {TotalRisk:.1%}."),
        charted=basis,
        records=members.records,
    )
