"""Life pricing with wellness: from an insurer's policies to premiums and a programme's worth."""

from collections.abc import Sequence

from xlmort.life import closure
from xlmort.records.layout import Said
from xlmort.sheets.data_sheet import data_sheet
from xlmort.sheets.layout import Workbook
from xlmort.sheets.pages.about import Headline, with_about_page
from xlmort.sheets.pages.annuity import MONEY
from xlmort.sheets.pages.insured import insured_life
from xlmort.sheets.pages.insured_models import models_page
from xlmort.sheets.pages.insured_projection import projection_page
from xlmort.sheets.pages.nation import Nation, split_off_national
from xlmort.sheets.pages.phrases import sentence
from xlmort.sheets.pages.pricing import PRICE, pricing_page
from xlmort.sheets.pages.profit import profit_page
from xlmort.sheets.pages.smokers import smokers_page
from xlmort.sheets.pages.smooth import smooth_page
from xlmort.sheets.pages.sources import RatesSource
from xlmort.sheets.pages.study import PERCENT, study_pages
from xlmort.sheets.pages.wellness import sensitivities_page, wellness_page
from xlmort.sheets.templates.portfolio import portfolio
from xlmort.tables.files import FileTable

_LOESS = {False: (0.45, 2), True: (0.75, 1)}
"""The first span and degree. Thin data needs wide, straight pieces."""
_YOUNGEST_NATIONAL = 20
_STUDY_USES = (
    "Set the years and the standard table.",
    "Settle how each column is read, and tie the totals to their source.",
)
_WORTH = "Of the wellness programmes, after their cost."
_HEADLINES = (
    Headline("Actual to expected", "ActualToExpected", PERCENT, "On the standard table."),
    Headline("Model for men", "MaleModel"),
    Headline("Model for women", "FemaleModel"),
    Headline("Trend projected", "TrendKind", meaning="See the note below."),
    Headline(
        "Smoker ratio", "SmokerRatio", '0.00" times"', "Smokers' death rate over non-smokers'."
    ),
    Headline("Sex priced", "Sex"),
    Headline("Smoker", "Smoker"),
    Headline("Age at issue", "IssueAge"),
    Headline("Sum assured", "SumAssured", MONEY),
    Headline("Term", "PolicyTerm", number_format='0" years"'),
    Headline("Term premium", "TermPremium", PRICE, "Gross, each year."),
    Headline("Term profit margin", "TestedMargin", PERCENT, "With lapses and reserves."),
    Headline("Whole life premium", "WholeLifePremium", PRICE, "Gross, paid once."),
    Headline("Wellness, term, non-smoker", "TermNonSmokerValue", MONEY, _WORTH),
    Headline("Wellness, term, smoker", "TermSmokerValue", MONEY),
    Headline("Wellness, whole life, non-smoker", "WholeLifeNonSmokerValue", MONEY),
    Headline("Wellness, whole life, smoker", "WholeLifeSmokerValue", MONEY),
)


def workbook(tables: Sequence[FileTable], said: Said | None = None) -> Workbook:
    national, policies = split_off_national(tables) if len(tables) > 1 else (None, tables)
    data = portfolio(policies, said or Said())
    lives, nation, origin, more = data.lives, None, data.origin, []
    if national is not None:
        nation = Nation.read("National", national.rows, national.source, _YOUNGEST_NATIONAL)
        source = " ".join([f"The national data is from {national.source}.", *national.notes])
        sheet = data_sheet("National", "National", national.rows, source, {"exposure": "#,##0.00"})
        origin, more = f"{origin} {source}", [(sheet, "Deaths and exposures that set the trend.")]
    first_year = lives.last_year + 1
    ages = (lives.ages[0], closure.MAX_AGE)
    rates = RatesSource("PricedRates", ages, (first_year, first_year))
    non_smokers = ("non-smokers'", f"{lives.smoker_column}={lives.non_smoker}")
    pricing = pricing_page(rates, life=insured_life)
    return with_about_page(
        "What should life cover cost, and is wellness worth it?",
        "Measures an insurer's mortality, projects it, loads it for smokers, prices term and whole "
        "life assurance, and values wellness programmes. It makes no allowance for selection.",
        origin,
        _HEADLINES,
        [
            *zip(study_pages(data.study), _STUDY_USES, strict=False),
            (
                smooth_page(data.experience, only=non_smokers, loess=_LOESS[lives.is_thin]),
                "Choose the ages and years to model, and how much to smooth.",
            ),
            (models_page(lives), "Compare four models, and choose one for each sex."),
            (
                projection_page(lives, nation, data.study.by_duration),
                "Choose the trend and the long-term improvement.",
            ),
            (smokers_page(lives), "See the fitted smoker ratio, and shape the loading."),
            (pricing, "Set the policy, interest and expenses."),
            (profit_page(rates.reference), "Set the lapses, reserves and risk discount rate."),
            (wellness_page(), "List the programmes, with their effect, uptake and cost."),
            (sensitivities_page(), "Set the scenarios."),
            (data.sheet, "The data. Rows added below are used too."),
            *more,
        ],
        notes=["ProjectionNote"],
        answer=sentence(
            "At age {IssueAge}, cover of {SumAssured:.0f} for {PolicyTerm} years costs "
            "{TermPremium:.2f} a year. Wellness is worth {TermNonSmokerValue:.0f} on a "
            "non-smoker's policy, and {TermSmokerValue:.0f} on a smoker's."
        ),
        charted=pricing,
        records=data.study.records,
        simulated=None if tables else data.sheet,
    )
