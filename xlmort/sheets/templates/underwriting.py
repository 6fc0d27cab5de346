"""Underwriting: from lives to a tested scorecard and a quote."""

from collections.abc import Sequence

from xlmort.errors import XlmortError, listing
from xlmort.risk.simulated_lives import simulate_lives
from xlmort.sheets.data_sheet import data_sheet
from xlmort.sheets.layout import Workbook
from xlmort.sheets.pages.about import Headline, with_about_page
from xlmort.sheets.pages.lives import LivesSource
from xlmort.sheets.pages.phrases import sentence
from xlmort.sheets.pages.quote import PREMIUM, quote_page
from xlmort.sheets.pages.scorecard import scorecard_page, tree_page
from xlmort.sheets.pages.scores import ScoringSource, score_page
from xlmort.sheets.pages.sources import Cells
from xlmort.sheets.pages.validation import validation_page
from xlmort.tables.files import FileTable
from xlmort.tables.rows import columns_to_cells

_SIMULATED_LIVES, _APPLICANTS = 8_000, 10
_SIMULATED = (
    "The data is simulated. It describes no real lives, so price nothing on it. Smoking and "
    "diabetes were made worse together than apart, for the tree to find. To use your own lives, "
    "give your file to the command xlmort new, with --template underwriting."
)


def workbook(tables: Sequence[FileTable]) -> Workbook:
    rows, origin, called = _lives(tables)
    source = LivesSource.read("Lives", rows, called)
    complete = (
        life
        for row in rows
        if None not in (life := [row[each.position - 1] for each in source.factors])
    )
    applicants = [life for life, _ in zip(complete, range(1 + _APPLICANTS), strict=False)]
    sensitive = listing(each.column for each in source.factors if each.is_sensitive)
    aside = sensitive and f"Counted only if in Terms on the Scorecard sheet: {sensitive}."
    first = "The first lives are from the data."
    scoring = ScoringSource("Scorecard", True, applicants, first, aside)
    tree = tree_page(source)
    data = data_sheet("Data", "Lives", rows, origin, {"exposure": "#,##0.00"})
    return with_about_page(
        "Which lives are the greater risk?",
        "Finds the factors that drive mortality, turns them into a scorecard, tests it on lives "
        "that it has not seen, and quotes for one applicant.",
        origin,
        [
            Headline("Lives fitted", "LivesFitted", "#,##0"),
            Headline("Lives tested", "LivesTested", "#,##0", "Held out of both models."),
            Headline("Most important factor", "TopFactor"),
            Headline("Gini of the scorecard", "ScorecardGini", "0.000", "On the lives held out."),
            Headline("Gini of the tree", "TreeGini", "0.000", "Likewise. Higher is better."),
            Headline("Actual over expected", "ActualOverExpected", "0.0%", "By the scorecard."),
            Headline(
                "Applicant's mortality ratio", "MortalityRatio", "0%", "Of a standard life's."
            ),
            Headline("Decision", "Decision"),
            Headline("Sum assured", "SumAssured", "#,##0"),
            Headline("Premium quoted", "QuotedPremium", PREMIUM, "Yearly."),
        ],
        [
            (tree, "Choose the factors, the kind of tree and the share held out."),
            (scorecard_page(source), "Choose the GLM's terms, and read its weights."),
            (validation_page(source), "See predicted against actual. Choose a factor to test."),
            (quote_page(source), "Describe the applicant, and set the terms of the policy."),
            (score_page(scoring), "Type or paste several lives, and read their death rates."),
            (
                data,
                "A row a life, with deaths and years of exposure. Rows added below are used too.",
            ),
        ],
        notes=["SetAside"] * bool(source.set_aside),
        answer=sentence(
            "The factor that matters most is {TopFactor}. On lives held out, deaths were "
            "{ActualOverExpected:.1%} of the scorecard's prediction, with a Gini of "
            "{ScorecardGini:.3f}."
        ),
        charted=tree,
        simulated=None if tables else data,
    )


def _lives(tables: Sequence[FileTable]) -> tuple[Cells, str, str]:
    """The rows, where they came from, and what messages call them."""
    if not tables:
        return columns_to_cells(simulate_lives(_SIMULATED_LIVES)), _SIMULATED, "data"
    if len(tables) > 1:
        raise XlmortError(
            "This template takes one table of lives, with deaths, exposure and risk factors, but "
            f"there are {len(tables)}: {listing(table.source for table in tables)}.",
            "Give one.",
        )
    (table,) = tables
    return table.rows, " ".join([f"The data is from {table.source}.", *table.notes]), table.source
