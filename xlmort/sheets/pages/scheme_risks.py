"""The Sensitivities and Longevity risk pages, which follow a scheme's Liability page."""

from xlmort.sheets.charts import bar_chart
from xlmort.sheets.layout import Axis, Sheet
from xlmort.sheets.page import Page
from xlmort.sheets.pages import phrases
from xlmort.sheets.pages.annuity import MONEY
from xlmort.sheets.pages.phrases import SHARE, options_text, sentence
from xlmort.sheets.pages.scheme import BASIS, Members
from xlmort.sheets.pages.simulate import few_paths

_RISKS = (("Trend and chance", "Total"), ("Trend alone", "Trend"), ("Chance alone", "Chance"))


def sensitivities_page(members: Members) -> Sheet:
    page = Page(
        "Sensitivities",
        "Which assumptions move the liability most?",
        "The liability with one assumption changed at a time.",
    )
    page.heading("Inputs")
    for label, name, value, meaning in (
        ("Change in discount rate", "RateChange", 0.005, "In percentage points."),
        ("Change in mortality", "MortalityChange", 0.1, "Of every q, for ever."),
        ("Change in improvement", "TrendChange", 0.005, "More each year, at every age."),
    ):
        page.input(label, name, value, meaning, number_format="0.0%")

    def on(rates: str) -> str:
        basis = BASIS
        for name in ("MaleRates", "FemaleRates"):
            basis = basis.replace(f" {name}", f" {rates.format(name)}")
        return members.total().replace(BASIS, basis)

    cases = (
        ("Discount rate lower", "LowerRate", members.total(interest="DiscountRate - RateChange")),
        ("Discount rate higher", "HigherRate", members.total(interest="DiscountRate + RateChange")),
        ("Mortality lighter", "Lighter", on("MORT_LOAD({}, 1 - MortalityChange)")),
        ("Mortality heavier", "Heavier", on("MORT_LOAD({}, 1 + MortalityChange)")),
        ("Improvement faster", "Faster", on(_improved_faster("{0}"))),
    )
    page.heading("Liability")
    for label, name, formula in cases:
        page.result(label, f"Liability{name}", f"={formula}", number_format=MONEY)
    page.answer(
        sentence(
            "The liability rises by {rate:.1%} if the discount rate is {RateChange:.1%} lower, and "
            "by {lighter:.1%} if mortality is {MortalityChange:.0%} lighter.",
            rate="LiabilityLowerRate / Liability - 1",
            lighter="LiabilityLighter / Liability - 1",
        )
    )
    labels = ";".join(f'"{label}"' for label, _, _ in cases)
    values = ", ".join(f"Liability{name}" for _, name, _ in cases)
    changes = f"=CHOOSE(SEQUENCE(ROWS(CaseNames)), {values}) / Liability - 1"
    table = page.columns(
        "Change in the liability",
        "Cases",
        [("case", "CaseNames", f"={{{labels}}}", "@"), ("change", "CaseChanges", changes, SHARE)],
        widths=[22, 10],
        rows=len(cases),
    )
    page.chart(
        bar_chart("Change in the liability", "Case", Axis("Change", "0%"), [table.series(2)])
    )
    return page.sheet()


def _improved_faster(rates: str) -> str:
    """The grid, with its labels and its closing q of 1 left as they are."""
    ahead = f"({phrases.first_year(rates)} - ValuationYear + SEQUENCE(1, COLUMNS({rates}), -1))"
    is_rate = f"(SEQUENCE(ROWS({rates})) > 1) * ({ahead} > 0) * ({rates} < 1)"
    return f"IF({is_rate}, {rates} * (1 - TrendChange) ^ {ahead}, {rates})"


def longevity_page(members: Members) -> Sheet:
    page = Page(
        "Longevity risk",
        "How much more could the pensions cost?",
        "The liability over simulated futures, to the last death. Trend is the risk that national "
        "mortality leaves its forecast, and chance that these members die sooner or later than it.",
    )
    page.heading("Inputs")
    page.input("Confidence", "Confidence", 0.95, number_format="0.0%")
    page.input("Paths", "Paths", 200, "Raise it to 1,000 or more for real use.")
    page.input("Seed", "Seed", 1, "One seed always gives one result.")
    page.heading("Rise in the liability at that confidence")
    for column, (label, name) in enumerate(_RISKS, 2):
        rise = phrases.unless_failed("Spread", f"INDEX(Spread, 5, {column}) / Liability - 1")
        page.result(label, f"{name}Risk", f"={rise}", number_format=SHARE)
    page.answer(
        sentence(
            "At {Confidence:.1%} confidence the liability rises by up to {TotalRisk:.1%}: "
            "{TrendRisk:.1%} from the trend alone, and {ChanceRisk:.1%} from chance alone."
        )
    )
    few_paths(page, "Longevity risk", "Paths")
    joined = 'TEXTJOIN("|", TRUE, Spread)'
    notes = f'MID({joined}, FIND("|note|", {joined} & "|note|"), 999)'
    page.remark(f'=TRIM(SUBSTITUTE({notes}, "|note|", " "))', 4, name="RiskNotes")

    labels = ";".join(f'"{label}"' for label, _ in _RISKS)
    rises = ", ".join(f"{name}Risk" for _, name in _RISKS)
    columns = [
        ("risk", "RiskNames", f"={{{labels}}}", "@"),
        ("rise", "RiskRises", f"=CHOOSE(SEQUENCE(ROWS(RiskNames)), {rises})", SHARE),
    ]
    table = page.columns("At that confidence", "Risks", columns, widths=[18, 9], rows=len(_RISKS))
    axis = Axis("Rise in the liability", "0.0%", low=0)
    page.chart(
        bar_chart("Rise in the liability at that confidence", "Risk", axis, [table.series(2)])
    )
    options = options_text({"quantiles": "Confidence", "paths": "Paths", "seed": "Seed"})
    scheme = f"{members.reference}, {BASIS}, DiscountRate, MaleForecast, FemaleForecast"
    formula = f'=MORT_LONGEVITY({scheme}, , Terms & "; " & {options}, Mapping)'
    page.table(
        "Over the simulated futures", "Spread", formula, ["@", *[MONEY] * 3], widths=[16] * 4
    )
    return page.sheet()
