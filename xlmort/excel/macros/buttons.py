"""The one declaration of the ribbon, from which its XML and its VBA callbacks derive."""

from collections.abc import Callable
from itertools import starmap
from typing import TypeVar

from xlmort.excel.macros.audit import audit_sheet
from xlmort.excel.macros.button import (
    Button,
    FromFiles,
    FromModels,
    FromNothing,
    FromSelection,
    InVba,
    Sheets,
)
from xlmort.excel.macros.help import help_sheet
from xlmort.excel.macros.importing import FILE_FILTER, imported_sheets
from xlmort.sheets.pages.backtest import backtest_page
from xlmort.sheets.pages.capital import capital_page
from xlmort.sheets.pages.causes import CausesSource, causes_page
from xlmort.sheets.pages.fit import compare_page, fit_page
from xlmort.sheets.pages.forecast import forecast_pages
from xlmort.sheets.pages.life import life_expectancy_page, loaded_rates_page
from xlmort.sheets.pages.lives import LivesSource
from xlmort.sheets.pages.neural import neural_page
from xlmort.sheets.pages.pricing import pricing_page
from xlmort.sheets.pages.project import project_page
from xlmort.sheets.pages.scorecard import tree_and_scorecard_page
from xlmort.sheets.pages.scores import ScoringSource, score_page
from xlmort.sheets.pages.simulate import simulate_page
from xlmort.sheets.pages.smooth import smooth_selection
from xlmort.sheets.pages.sources import ExperienceSource, FitSource, RatesSource
from xlmort.sheets.pages.study import StudySource, study_pages
from xlmort.sheets.templates import TEMPLATES, template_workbook
from xlmort.sheets.templates.pension import scheme_sheets
from xlmort.tables.values import Rows

Source = TypeVar("Source")


def _page(
    page: Callable[[Source], Sheets], read: Callable[[str, Rows], Source], *names: str
) -> FromSelection:
    """Describe the selection with `read`, and make a page of it. For `names`, see FromSelection."""
    return FromSelection(lambda selection: page(read(selection.reference, selection.rows)), names)


def _template(name: str, use: str) -> Button:
    is_example = name != "self-test"
    return Button(
        f"template_{name.replace('-', '_')}",
        "Tools",
        name.replace("-", " ").capitalize() if is_example else "Self-test",
        "FileNew" if is_example else "AcceptInvitation",
        f"A new workbook. {use}",
        FromNothing(lambda: template_workbook(name).sheets, new_book=True),
        menu="Examples" if is_example else "",
    )


_IN_EXPERIENCE = "Click in a table of year, age, deaths and exposure first."
_IN_FIT = "Click on a Fit sheet, or in a fitted block, first."
_IN_RATES = "Click on a Project or Loaded rates sheet, or in a table of rates, first."

_DATA = (
    Button(
        "import",
        "Data",
        "Import",
        "ImportTextFile",
        "Reads Human Mortality Database files (choose both), CSV, xlsx and SOA tables onto new "
        "sheets. A large file of policies goes straight to deaths and exposures.",
        FromFiles(imported_sheets, FILE_FILTER),
    ),
    Button(
        "study",
        "Data",
        "Experience study",
        "PivotTableInsert",
        "Works out deaths and exposures, and compares actual deaths with expected. Click in a "
        "table of policies, or of deaths and exposures, first.",
        _page(study_pages, StudySource.read, "Policies", "Experience"),
    ),
    Button(
        "smooth",
        "Data",
        "Smooth",
        "ChartTypeXYScatterInsertGallery",
        "Smooths crude rates across ages, and charts and tests the result. Click on a Study "
        "sheet, or in a table of age, deaths and exposure, first.",
        FromSelection(lambda cells: smooth_selection(cells.reference, cells.rows), ("Experience",)),
    ),
)

_MODEL = (
    Button(
        "forecast",
        "Model",
        "Forecast",
        "ChartTypeAreaInsertGallery",
        f"Forecasts death rates, with no model to choose. {_IN_EXPERIENCE}",
        _page(forecast_pages, ExperienceSource.read, "Experience"),
    ),
    Button(
        "fit",
        "Model",
        "Fit",
        "ChartTrendline",
        f"Fits a mortality model, and charts its parameters and residuals. {_IN_EXPERIENCE}",
        _page(fit_page, ExperienceSource.read, "Experience", "Smoothed"),
    ),
    Button(
        "compare",
        "Model",
        "Compare",
        "ChartTypeColumnInsertGallery",
        f"Fits several models to the same cells, and ranks them. {_IN_EXPERIENCE}",
        _page(compare_page, ExperienceSource.read, "Experience"),
    ),
    Button(
        "backtest",
        "Model",
        "Backtest",
        "ChartTypeXYScatterInsertGallery",
        "Scores models on forecasts made in past years, and weights them in an ensemble. "
        f"{_IN_EXPERIENCE}",
        _page(backtest_page, ExperienceSource.read, "Experience"),
    ),
    Button(
        "project",
        "Model",
        "Project",
        "ChartTypeLineInsertGallery",
        f"Projects a fitted model, and extends its rates to the oldest ages. {_IN_FIT}",
        _page(project_page, FitSource.read, "Fit", "Ensemble"),
    ),
    Button(
        "simulate",
        "Model",
        "Simulate",
        "ChartTypeAreaInsertGallery",
        f"Draws fans of a fitted model's indices and rates. {_IN_FIT}",
        _page(simulate_page, FitSource.read, "Fit"),
    ),
)

_PRICE = (
    Button(
        "loaded_rates",
        "Price",
        "Loaded rates",
        "PercentStyle",
        f"Loads rates for smoking and wellness. {_IN_RATES}",
        _page(loaded_rates_page, RatesSource.read, "LoadedRates", "Rates"),
    ),
    Button(
        "life_expectancy",
        "Price",
        "Life expectancy",
        "DateAndTimeInsert",
        f"Gives period and cohort life expectancy, and a life table. {_IN_RATES}",
        _page(life_expectancy_page, RatesSource.read, "LoadedRates", "Rates"),
    ),
    Button(
        "capital",
        "Price",
        "Capital",
        "AccountingFormat",
        "Gives an annuity's one-year longevity capital, and its value under each model. "
        f"{_IN_EXPERIENCE}",
        _page(capital_page, ExperienceSource.read, "Experience"),
    ),
    Button(
        "pricing",
        "Price",
        "Pricing sheet",
        "AccountingFormat",
        f"Gives premiums and reserves for term and whole life assurance. {_IN_RATES}",
        _page(pricing_page, RatesSource.read, "LoadedRates", "Rates"),
    ),
    Button(
        "pension_scheme",
        "Price",
        "Pension scheme",
        "DateAndTimeInsert",
        "Values a scheme's pensions, with cash flows and longevity risk. Click in a table of "
        "members with sex, date of birth and pension first.",
        FromSelection(lambda cells: scheme_sheets(cells.reference, cells.rows), ("Members",)),
    ),
)

_RISK = (
    Button(
        "tree_and_scorecard",
        "Risk",
        "Tree and scorecard",
        "ChartTypeBarInsertGallery",
        "Finds the factors that drive mortality, makes a scorecard, and tests both on held-out "
        "lives. Click in a table of lives with deaths, exposure and risk factors first.",
        _page(tree_and_scorecard_page, LivesSource.read, "Lives"),
    ),
    Button(
        "score_lives",
        "Risk",
        "Score lives",
        "CalculateNow",
        "Multiplies each life's weights in a scorecard. Click on a Tree and scorecard sheet or in "
        "a scorecard to type lives, or in a table of lives to type weights.",
        _page(score_page, ScoringSource.read, "Scorecard", "Lives"),
    ),
    Button(
        "causes_of_death",
        "Risk",
        "Causes of death",
        "ChartTypeXYScatterInsertGallery",
        "Tests how well nearest neighbours tell the cause of death. Click in a table with a column "
        "headed cause, and others such as age and deaths, first.",
        _page(causes_page, CausesSource.read, "Causes"),
    ),
    Button(
        "neural_surface",
        "Risk",
        "Neural surface",
        "ChartTypeOtherInsertGallery",
        f"Trains a neural network on death rates, and tests it on later years. {_IN_EXPERIENCE}",
        _page(neural_page, ExperienceSource.read, "Experience"),
    ),
)

_EXAMPLES = sorted(starmap(_template, TEMPLATES.items()), key=lambda button: not button.menu)

_TOOLS = (
    Button(
        "explain_error",
        "Tools",
        "Explain error",
        "ErrorChecking",
        "Says why the selected cell shows an error, and how to mend it.",
        InVba("ExplainError"),
    ),
    Button(
        "relink",
        "Tools",
        "Relink formulas",
        "RefreshAll",
        "Enters every xlmort formula again, without the path of another computer's add-in. Use it "
        "when they show #NAME?.",
        InVba("RelinkFormulas"),
    ),
    Button(
        "restart",
        "Tools",
        "Restart Python",
        "Refresh",
        "Ends the Python that calculates xlmort formulas, and starts another. Use it after mending "
        "a fault that xlmort doctor found, or to free memory.",
        InVba("RestartPython"),
    ),
    Button(
        "freeze",
        "Tools",
        "Freeze to values",
        "PasteValues",
        "Saves a copy with values in place of formulas, for a reader without the add-in.",
        InVba("FreezeToValues"),
    ),
    Button(
        "audit",
        "Tools",
        "Audit sheet",
        "FileProperties",
        "Lists every model's settings, data fingerprint, seed, convergence and version on a new "
        "sheet.",
        FromModels(audit_sheet),
    ),
    Button(
        "help",
        "Tools",
        "Help",
        "Help",
        "Lists the functions on a new sheet, with the arguments and options of any that you name.",
        FromNothing(help_sheet),
    ),
)

BUTTONS = (*_DATA, *_MODEL, *_PRICE, *_RISK, *_EXAMPLES, *_TOOLS)
