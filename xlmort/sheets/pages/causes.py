"""The Causes of death page."""

from dataclasses import dataclass

from xlmort.cells.argument import Argument
from xlmort.errors import listing
from xlmort.risk.neighbours import DISTANCES, MOST_NEIGHBOURS
from xlmort.sheets.charts import bar_chart, below_header, xy_chart
from xlmort.sheets.layout import PALETTE, Axis, Sheet, quoted
from xlmort.sheets.page import Live, Page
from xlmort.sheets.pages.filters import filter_inputs
from xlmort.sheets.pages.lives import as_word
from xlmort.sheets.pages.phrases import options_text, sentence
from xlmort.sheets.pages.sources import Cells, Filter, column_filter
from xlmort.tables.reading.selection import read_table
from xlmort.tables.spelling import header_key, usual_name
from xlmort.tables.table import Table
from xlmort.tables.values import Rows

ACCURACY = "0.0%"
_ACCURACY_AXIS = Axis("Share of held-out rows classed rightly", "0%", low=0, high=1)
_EXAMPLES, _SPARE_ROWS = 6, 50


@dataclass(frozen=True)
class CausesSource:
    """Rows whose cause is in the column `label`. `examples` is a header and a few rows, without
    that column. Only data `with_years`, two or more, can be split by year."""

    reference: str
    label: str
    causes: tuple[str, ...]
    features: tuple[str, ...]
    filters: tuple[Filter, ...]
    with_years: bool
    examples: Rows

    @classmethod
    def read(cls, reference: str, cells: Cells, called: str = "selection") -> "CausesSource":
        table = read_table(Argument(called, cells))
        label = _label(table)
        others = [name for name in table.names if name != label]
        numeric = [name for name in others if table.is_numeric(name)]
        usual = [table.header(name) for name in ("age", "deaths") if table.has(name)]
        features = usual if len(usual) == 2 else [n for n in numeric if usual_name(n) != "year"]
        if not features:
            raise table.argument.error(
                f"no column of numbers can tell one {label} from another.",
                "Include columns such as age and deaths.",
            )
        filters = [
            each for name in others if name not in features if (each := column_filter(table, name))
        ]
        return cls(
            reference,
            label,
            tuple(filter(None, table.factor(label).classes)),
            tuple(features),
            tuple(filters),
            table.has("year") and len(set(table.cells("year"))) > 1,
            _examples(table, others, filters),
        )


def is_cause(header: object) -> bool:
    return isinstance(header, str) and "cause" in header_key(header)


def _label(table: Table) -> str:
    named = [name for name in table.names if is_cause(name)]
    if not named:
        raise table.argument.error(
            f"no column is headed cause. Its headers are: {listing(table.names)}.",
            "Put the word cause in the header of the one that holds the cause of death.",
        )
    return min(named, key=len)


def _examples(table: Table, columns: list[str], filters: list[Filter]) -> Rows:
    """The last complete rows of those first chosen."""
    chosen = {
        header_key(each.column): each.choices[0]
        for each in filters
        if each.choices[0] in table.factor(each.column).classes
    }
    rows = zip(*map(table.where(chosen).cells, columns), strict=True)
    return [[*columns], *[[*row] for row in rows if None not in row][-_EXAMPLES:]]


def causes_page(source: CausesSource) -> Sheet:
    page = Page(
        "Causes of death",
        "Can nearest neighbours tell the cause of death?",
        "Tells each held-out row's cause from the causes of the rows most like it, and counts how "
        "often that is right. In the confusion table, right answers lie on the diagonal.",
    )
    page.heading("Inputs")
    filters = filter_inputs(page, source.filters, "Cause")
    features = " ".join(map(as_word, source.features))
    page.long_input(
        "Features",
        "Features",
        features,
        "Headers of the columns that make rows alike, with spaces between.",
    )
    page.input(
        "Distance", "Distance", DISTANCES[0], "On features scaled from 0 to 1.", choices=DISTANCES
    )
    page.input(
        "Most neighbours",
        "MostNeighbours",
        10,
        f"Each k up to this is tried. At most {MOST_NEIGHBOURS}.",
    )
    splits = {
        "random": options_text(
            {"draw": '"content"', "test_share": "RandomShare", "seed": "RandomSeed"}
        )
    }
    if source.with_years:
        splits = {"year": '"test=" & HeldOutYears', **splits}
        flatters = "Random flatters, if adjacent years look alike."
        page.input("Split", "SplitBy", "year", flatters, choices=tuple(splits))
        page.input("Years held out", "HeldOutYears", "", "By year. Blank for the last third.")
    page.input(
        "Share held out",
        "RandomShare",
        1 / 3,
        "At random, from each cause.",
        number_format=ACCURACY,
    )
    page.input("Seed", "RandomSeed", 1, "Another whole number holds out other rows.")

    data = f"{source.reference}, {quoted(source.label)}"
    alike = f'{filters}"distance=" & Distance'
    tried = f'{alike} & "; k=1-" & MostNeighbours'
    trials = {
        split: f'MORT_KNN({data}, Features, {tried} & "; split={split}; " & {settings})'
        for split, settings in splits.items()
    }
    chosen, other = trials["random"], ""
    if source.with_years:
        chosen = f'IF(SplitBy = "year", {trials["year"]}, {trials["random"]})'
        other = f'IF(SplitBy = "year", {trials["random"]}, {trials["year"]})'
    _results(page, other)
    _confusion(page, source)
    _accuracy(page, source, other)
    _classify(
        page,
        source,
        f'MORT_CLASSIFY({data}, NewRows, {alike} & "; k=" & BestK & "; features=" & Features)',
    )
    page.block("The trial in full", "Trial", f'=IFNA({chosen}, "n/a")')
    return page.sheet()


def _results(page: Page, other: str) -> None:
    page.heading("Results")
    for label, name, item, shown_as, meaning in (
        ("Rows held out", "RowsHeldOut", "test_rows", "#,##0", ""),
        ("Best k", "BestK", "k", "0", "The number of neighbours that vote."),
        ("Accuracy", "BestAccuracy", "best_accuracy", ACCURACY, "At the best k."),
        (
            "Accuracy of a guess",
            "GuessAccuracy",
            "commonest_class_accuracy",
            ACCURACY,
            "Always naming the commonest cause.",
        ),
    ):
        page.result(label, name, f'=MORT_GET(Trial, "{item}")', meaning, number_format=shown_as)
    if other:
        page.result(
            "Accuracy by the other split",
            "OtherAccuracy",
            "=MAX(OtherByK)",
            "At its own best k.",
            number_format=ACCURACY,
        )
    page.answer(
        sentence(
            "With k = {BestK} they are right for {BestAccuracy:.1%} of the rows held out, where a "
            "guess is right for {GuessAccuracy:.1%}."
        )
    )
    no_better = "BestAccuracy <= GuessAccuracy"
    page.warning(
        "Nearest neighbours", "CausesWarning", no_better, "They do no better than a guess."
    )
    page.notes("Notes", "Trial", 3)


def _confusion(page: Page, source: CausesSource) -> None:
    """With many causes the block lists pairs, which are gathered into a grid."""
    table, causes = 'MORT_GET(Trial, "confusion")', "INDEX(ByCause, 0, 1)"
    down, across = "SEQUENCE(ROWS(ByCause))", "SEQUENCE(1, ROWS(ByCause))"
    actual, predicted, count = (below_header(table, column) for column in (1, 2, 3))
    pairs = f"MATCH({actual}, {causes}, 0) * ROWS(ByCause) + MATCH({predicted}, {causes}, 0)"
    counts = f"IFNA(INDEX({count}, MATCH({down} * ROWS(ByCause) + {across}, {pairs}, 0)), 0)"
    gathered = f"IF({down} = 1, TRANSPOSE({causes}), IF({across} = 1, {causes}, {counts}))"
    page.grid(
        "Confusion table: actual cause down, predicted across",
        "Confusion",
        f"=IF(COLUMNS({table}) > ROWS(ByCause), INDEX({table}, {down}, {across}), {gathered})",
        "#,##0",
        columns=len(source.causes),
        width=_width(source),
        heat_map=("#FFFFFF", "#7FB0E0"),
    )


def _accuracy(page: Page, source: CausesSource, other: str) -> None:
    by_cause = page.table(
        "Accuracy by cause",
        "ByCause",
        '=MORT_GET(Trial, "classes")',
        ["@", "#,##0", "#,##0", ACCURACY],
        widths=[_width(source) + 1, 14, 11, 10],
        rows=len(source.causes),
    )
    own = 'MORT_GET(Trial, "accuracy")'
    columns = [
        ("k", "Neighbours", f"={below_header(own, 1)}", "0"),
        (
            Live('="split: " & MORT_GET(Trial, "split")'),
            "AccuracyByK",
            f"={below_header(own, 2)}",
            ACCURACY,
        ),
    ]
    if other:
        header = Live('="split: " & IF(SplitBy = "year", "random", "year")')
        accuracies = f'=INDEX(MORT_GET({other}, "accuracy"), SEQUENCE(MostNeighbours, 1, 2), 2)'
        columns.append((header, "OtherByK", accuracies, ACCURACY))
    by_k = page.columns(
        "Accuracy by k", "ByK", columns, widths=[5, 14, 14][: len(columns)], rows=MOST_NEIGHBOURS
    )
    series = [by_k.series(column) for column in range(2, len(columns) + 1)]
    page.chart(
        xy_chart(
            "Accuracy by the number of neighbours",
            Axis("Neighbours, k", "0", low=1),
            _ACCURACY_AXIS,
            series,
        )
    )
    page.chart(
        bar_chart(
            "Accuracy by cause, at the best k",
            "Actual cause",
            _ACCURACY_AXIS,
            [by_cause.series(4, colour=PALETTE[0])],
        )
    )


def _classify(page: Page, source: CausesSource, classes: str) -> None:
    columns = list(zip(*source.examples, strict=True))
    formats = ["@" if any(isinstance(x, str) for x in each[1:]) else "General" for each in columns]
    widths = [max(8, *(len(str(cell).removesuffix(".0")) + 2 for cell in each)) for each in columns]
    caption = "Rows to classify: only the features count"
    page.input_table(
        caption, "NewRows", source.examples, formats, widths=widths, spare_rows=_SPARE_ROWS
    )
    page.table("Predicted", "PredictedCauses", f"={classes}", ["@"], widths=[_width(source) + 1])


def _width(source: CausesSource) -> int:
    return min(40, max(9, *(len(cause) + 2 for cause in source.causes)))
