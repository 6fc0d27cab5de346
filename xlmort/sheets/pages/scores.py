"""The Score lives page. It starts from a scorecard or from lives, and the other is typed on it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from xlmort.cells.argument import Argument
from xlmort.cells.door import call
from xlmort.errors import XlmortError, listing
from xlmort.risk.columns import BLANK
from xlmort.risk.reading.scorecards import HEADER, read_scorecard
from xlmort.sheets.charts import xy_chart
from xlmort.sheets.layout import Axis, Sheet
from xlmort.sheets.page import Page
from xlmort.sheets.pages.lives import RatingFactor, rating_factors
from xlmort.sheets.pages.phrases import sentence
from xlmort.sheets.pages.sources import Cells
from xlmort.tables.reading.selection import read_table
from xlmort.tables.spelling import header_key
from xlmort.tables.values import Cell, Rows

_SCORE, _SPARE_ROWS, _EXAMPLES = "0.00000", 100, 5


@dataclass(frozen=True)
class ScoringSource:
    """`reference` is a scorecard, or else lives. `typed` is the other as the page first shows it,
    and `origin` says where that came from. `set_aside` tells of sensitive factors."""

    reference: str
    is_scorecard: bool
    typed: Cells
    origin: str
    set_aside: str = ""

    @classmethod
    def read(cls, reference: str, cells: Cells) -> "ScoringSource":
        tops = ({header_key(str(cell)) for cell in row} for row in cells[:5])
        if any(top >= {*HEADER} for top in tops):
            examples = "The first lives are made up from the scorecard's classes."
            return cls(reference, True, _example_lives(cells), examples)
        return cls(reference, False, *_first_scorecard(cells))


def score_page(source: ScoringSource) -> Sheet:
    """Its column of scores is named Scores."""
    typed = "lives" if source.is_scorecard else "weights"
    page = Page(
        "Score lives",
        "What does each life score?",
        f"Multiplies each life's weights in a scorecard. Type or paste your own {typed} in the "
        f"yellow table. {source.origin}",
    )
    if source.set_aside:
        page.text(source.set_aside)
    page.heading("Inputs")
    page.input(
        "Base rate", "OwnBaseRate", None, "Blank for the scorecard's. 1 for relative scores."
    )
    page.heading("Results")
    known = 'IF(ISNUMBER(Scores), Scores, "")'
    page.result("Lives scored", "LivesScored", f"=COUNT({known})", number_format="#,##0")
    unscored = "Select such a score and press Explain error."
    page.result(
        "Lives with no score",
        "LivesUnscored",
        "=SUM(IF(ISERROR(Scores), 1, 0))",
        unscored,
        number_format="#,##0",
    )
    for label, function in (("Lowest", "MIN"), ("Mean", "AVERAGE"), ("Highest", "MAX")):
        page.result(
            f"{label} score", f"{label}Score", f"={function}({known})", number_format=_SCORE
        )
    page.answer(
        sentence(
            "The {LivesScored:.0f} lives score from {LowestScore:.5f} to {HighestScore:.5f}, with "
            "a mean of {MeanScore:.5f}."
        )
    )

    columns = list(zip(*source.typed, strict=True))
    formats = ["@" if any(isinstance(x, str) for x in each[1:]) else "General" for each in columns]
    widths = [max(10, *(len(x) + 4 for x in each if isinstance(x, str))) for each in columns]
    caption, name = ("Lives", "Applicants") if source.is_scorecard else ("Scorecard", "Scorecard")
    page.input_table(caption, name, source.typed, formats, widths=widths, spare_rows=_SPARE_ROWS)
    if source.is_scorecard:
        page.table(
            "Scores", "Scores", f"=MORT_SCORE({source.reference}, {name}, OwnBaseRate)", [_SCORE]
        )
    else:
        number = "SEQUENCE(ROWS(Scores) - 1, 1, 2)"
        scores = f"=MORT_SCORE({name}, {source.reference}, OwnBaseRate)"
        rows = f"={number} + MIN(ROW(INDEX({source.reference}, 1, 1))) - 1"
        page.columns(
            "Scores, by row of the lives' sheet",
            "ScoresByRow",
            [("row", "LifeRows", rows, "0"), ("", "Scores", scores, _SCORE)],
            widths=[10, 12],
        )
    spread = page.columns(
        "Charted: the spread",
        "ScoreSpread",
        [
            ("share of lives", "Shares", "=SEQUENCE(21, 1, 0) / 20", "0%"),
            ("score", "Percentiles", f"=PERCENTILE({known}, Shares)", _SCORE),
        ],
        rows=21,
    )
    shares = Axis("Share of lives with a lower score", "0%", low=0, high=1)
    page.chart(
        xy_chart(
            "Spread of the scores", shares, Axis("Score (log scale)", log=True), [spread.series(2)]
        )
    )
    return page.sheet()


def _example_lives(cells: Cells) -> Rows:
    """Lives that take each column's classes in turn, less any that the scorecard cannot score."""
    values: dict[str, list[Cell]] = {}
    for effect in sorted(
        read_scorecard(Argument("selection", cells)).effects, key=lambda e: len(e.term)
    ):
        classes = iter(zip(*effect.values, strict=True))
        for variable, origin in zip(effect.term, effect.origins, strict=True):
            if origin is None:
                values.setdefault(variable.column, [*dict.fromkeys(next(classes))])
            elif origin or not isinstance(values.get(variable.column, [""])[0], float):
                values[variable.column] = [float(origin or 1)]
    if not values:
        raise XlmortError("The scorecard has only a base rate.", "Give it a factor.")
    lives: Rows = [[each[n % len(each)] for each in values.values()] for n in range(_EXAMPLES)]
    header: list[Cell] = [*values]
    _, *scores = _table("MORT_SCORE", cells, [header, *lives])
    scored = [
        life for life, (score,) in zip(lives, scores, strict=True) if isinstance(score, float)
    ]
    return [header, *(scored or lives[:1])]


def _first_scorecard(cells: Cells) -> tuple[Rows, str, str]:
    """Weights from a GLM if the lives' deaths allow one, and otherwise all 1."""
    found = rating_factors(read_table(Argument("selection", cells)))
    factors, aside = [each for each in found if not each.is_sensitive], ""
    if sensitive := [each.column for each in found if each.is_sensitive]:
        aside = f"Set aside as sensitive: {listing(sensitive)}. To rate on one, type its weights."
    with suppress(XlmortError):
        read_table(Argument("selection", cells), ("deaths", "exposure"))
        formula = f"deaths ~ {' + '.join(each.term for each in factors)}"
        _, *lines = _table("MORT_SCORECARD", _table("MORT_GLM", cells, formula, "family=poisson"))
        rounded: Rows = [[*line[:2], float(f"{line[2]:.4g}")] for line in lines]
        origin = "The first weights are plain values, from a Poisson GLM of all these lives."
        return [[*HEADER], *rounded], origin, aside
    return _neutral_scorecard(factors), "The first weights are all 1, and have no effect.", aside


def _neutral_scorecard(factors: Sequence[RatingFactor]) -> Rows:
    lines: Rows = [[*HEADER], ["base rate", "all", 1]]
    for each in factors:
        classes = sorted(each.classes, key=lambda label: (label == BLANK, label.casefold()))
        lines += [
            [each.term, label, 1] for label in classes or [f"per unit from {each.usual:.15g}"]
        ]
    return lines


def _table(function: str, *arguments: Cells | str) -> Rows:
    result = call(function, *arguments)
    assert isinstance(result, list)
    return result
