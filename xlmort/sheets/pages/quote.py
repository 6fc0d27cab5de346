"""The Quote page: a rating and a premium for one applicant."""

from collections.abc import Sequence

from xlmort.risk.columns import BLANK
from xlmort.sheets.charts import bar_chart
from xlmort.sheets.layout import Axis, Sheet, quoted
from xlmort.sheets.page import Page
from xlmort.sheets.pages.lives import LivesSource, RatingFactor
from xlmort.sheets.pages.phrases import RATE, sentence
from xlmort.tables.spelling import usual_name

PREMIUM = "#,##0.00"
_WIDEST_SHORT_CLASS = 16
_TERMS = (
    ("Sum assured", "SumAssured", 100_000, "#,##0", "Paid at the end of the year of death."),
    ("Interest", "QuoteInterest", 0.04, "0.00%", "A year, effective."),
    ("Loading", "PremiumLoading", 0.25, "0%", "On the net premium, for expenses and profit."),
    ("Standard up to", "StandardLimit", 1.25, "0%", "Up to this ratio, the standard premium."),
    ("Decline above", "DeclineLimit", 5, "0%", "Above this ratio, no premium is quoted."),
    ("Fewest deaths in a class", "ClassDeaths", 10, "0", "A class fitted on fewer is referred."),
)


def quote_page(source: LivesSource, scorecard: str = "Scorecard") -> Sheet:
    """Follows the workbook's Scorecard page."""
    page = Page(
        "Quote",
        "On what terms is this applicant accepted?",
        "Rates an applicant against a standard life, and prices term assurance. The scorecard's "
        "rate is an average over the years for which the lives were followed, so the premium is "
        "a level one for a term of about that length.",
    )
    rated = [each for each in source.factors if usual_name(each.column) not in ("age", "sex")]
    impaired = next((each for each in rated if each.classes[1:] and not each.is_sensitive), None)
    page.heading("Applicant")
    for each in source.factors:
        value = each.cuts[-1] if each in rated and each.cuts else each.usual
        _input(page, "Applicant", each, each.classes[1] if each is impaired else value)
    _results(page, source, scorecard)
    page.heading("Terms")
    for label, name, first, shown_as, meaning in _TERMS:
        page.input(label, name, first, meaning, number_format=shown_as)
    if rated:
        page.heading("Standard life, of the applicant's age and sex")
    for each in rated:
        _input(page, "Standard", each, each.usual)
    _two_lives(page, scorecard, rated, [each for each in source.factors if each not in rated])
    return page.sheet()


def _name(life: str, factor: RatingFactor) -> str:
    return f"{life}_{factor.position}"


def _input(page: Page, life: str, factor: RatingFactor, value: str | float) -> None:
    name = _name(life, factor)
    meaning = "Counts only if in Terms on the Scorecard sheet." if factor.is_sensitive else ""
    if any(len(label) > _WIDEST_SHORT_CLASS for label in factor.classes):
        page.long_input(factor.column, name, str(value), meaning, choices=factor.classes)
    else:
        page.input(factor.column, name, value, meaning, choices=factor.classes)


def _results(page: Page, source: LivesSource, scorecard: str) -> None:
    page.heading("Results")
    for label, life in (("Applicant's", "Applicant"), ("Standard life's", "Standard")):
        row = f"IF({{1;0}}, TRANSPOSE(FactorNames), TRANSPOSE({life}Values))"
        rate = f"=INDEX(MORT_SCORE({scorecard}, {row}), 2, 1)"
        page.result(
            f"{label} death rate", f"{life}Rate", rate, "Deaths per year lived.", number_format=RATE
        )
    ratio = "=ApplicantRate / StandardRate"
    page.result("Mortality ratio", "MortalityRatio", ratio, number_format="0%")
    within = f'=IF({_within_data(source)}, "yes", "no")'
    page.result("Within the data", "WithinData", within, "A number beyond its range is referred.")
    enough = f'=IF({_thin_classes(source)} = 0, "yes", "no")'
    page.result("Enough deaths", "EnoughDeaths", enough, "In each of the applicant's classes.")
    accepted = 'IF(MortalityRatio > StandardLimit, "rated", "standard")'
    rating = f'IF(MortalityRatio > DeclineLimit, "decline", {accepted})'
    decision = f'=IF(AND(WithinData = "yes", EnoughDeaths = "yes"), {rating}, "refer")'
    page.result("Decision", "Decision", decision)

    def premium(rate: str) -> str:
        return f"SumAssured * (1 - EXP(-{rate})) / (1 + QuoteInterest) * (1 + PremiumLoading)"

    rated = f'IF(Decision = "rated", {premium("ApplicantRate")}, "no quote")'
    for label, name, formula in (
        ("Standard premium", "StandardPremium", premium("StandardRate")),
        ("Premium quoted", "QuotedPremium", f'IF(Decision = "standard", StandardPremium, {rated})'),
    ):
        page.result(label, name, f"={formula}", "Yearly, in advance.", number_format=PREMIUM)
    page.answer(
        sentence(
            "The applicant has {MortalityRatio:.0%} of a standard life's mortality. Decision: "
            "{Decision}. Yearly premium for cover of {SumAssured:.0f}: {quote}.",
            quote="IF(ISNUMBER(QuotedPremium), FIXED(N(QuotedPremium), 2), QuotedPremium)",
        )
    )
    referred = "The data cannot rate this life, who is referred."
    page.warning("Applicant", "QuoteWarning", 'Decision = "refer"', referred)
    followed = '=MORT_GET(Glm, "total_exposure") / LivesFitted'
    meaning = "On average. The term that these premiums suit."
    page.result("Years followed", "YearsFollowed", followed, meaning, number_format="0.0")


def _thin_classes(source: LivesSource) -> str:
    """Counts the applicant's classes whose weights rest on too few deaths."""
    terms, classes, deaths = (f"INDEX(Classes, 0, {column})" for column in (1, 2, 6))
    matches = []
    for each in source.factors:
        if each.classes:
            name = _name("Applicant", each)
            label = f'IF({name} = "", {quoted(BLANK)}, {name} & "")'
            matches.append(f'({terms} = {quoted(each.term)}) * ({classes} & "" = {label})')
    return f"SUM(({' + '.join(matches)}) * ({deaths} < ClassDeaths))" if matches else "0"


def _within_data(source: LivesSource) -> str:
    """Of numbers only, since the score itself refuses a class that the data lacks."""
    tests = []
    for each in source.factors:
        if not each.classes:
            name = _name("Applicant", each)
            column = f"INDEX({source.reference}, 0, {each.position})"
            within = f"AND({name} >= MIN({column}), {name} <= MAX({column}))"
            tests += [f"IF({each.is_in_glm}, {within}, TRUE)" if each.is_sensitive else within]
    return f"AND({', '.join(tests)})" if tests else "TRUE"


def _two_lives(
    page: Page, scorecard: str, rated: Sequence[RatingFactor], shared: Sequence[RatingFactor]
) -> None:
    """The lives differ only in the `rated` factors, which come first and are charted."""
    factors = [*rated, *shared]
    applicant = [_name("Applicant", each) for each in factors]
    standard = [*(_name("Standard", each) for each in rated), *applicant[len(rated) :]]
    # The header, then for each factor the standard life with that one of the applicant's values.
    row, column = f"SEQUENCE({len(factors) + 1}, 1, 0)", f"SEQUENCE(1, {len(factors)})"
    mixed = f"IF({row} = {column}, TRANSPOSE(ApplicantValues), TRANSPOSE(StandardValues))"
    scores = f"MORT_SCORE({scorecard}, IF({row} = 0, TRANSPOSE(FactorNames), {mixed}))"
    extra = f"=INDEX({scores}, SEQUENCE({len(factors)}, 1, 2), 1) / StandardRate - 1"
    width = max(len(label) + 2 for each in factors for label in (*each.classes, "applicant"))
    table = page.columns(
        "The two lives",
        "TwoLives",
        [
            ("factor", "FactorNames", _column_of([quoted(each.column) for each in factors]), "@"),
            ("applicant", "ApplicantValues", _column_of([*map(_kept_blank, applicant)]), "@"),
            ("standard", "StandardValues", _column_of([*map(_kept_blank, standard)]), "@"),
            ("extra mortality", "ExtraMortality", extra, "+0%;-0%;0%"),
        ],
        widths=[max(10, *(len(each.column) + 2 for each in factors)), width, width, 16],
        rows=len(rated or factors),
    )
    axis = Axis("Extra mortality from this factor alone, without interactions", "0%")
    page.chart(bar_chart("What drives the rating", "Factor", axis, [table.series(4)]))


def _kept_blank(name: str) -> str:
    """Excel would make a blank 0, and so score it."""
    return f'IF({name} = "", "", {name})'


def _column_of(formulas: Sequence[str]) -> str:
    numbers = ";".join(str(number) for number in range(1, len(formulas) + 1))
    return f"=CHOOSE({{{numbers}}}, {', '.join(formulas)})"
