"""The Wellness and Sensitivities pages, which follow a workbook's Smokers and Pricing pages."""

from collections.abc import Sequence
from dataclasses import dataclass

from xlmort.cells.addresses import column_letters
from xlmort.life.closure import MAX_AGE
from xlmort.sheets.charts import Placed, bar_chart
from xlmort.sheets.layout import PALETTE, Axis, Formula, Sheet, Values, quoted
from xlmort.sheets.page import Page
from xlmort.sheets.pages.annuity import MONEY
from xlmort.sheets.pages.insured import LOADING, SEX_RATES
from xlmort.sheets.pages.phrases import RATE, options_text, sentence
from xlmort.sheets.pages.pricing import PRICE, PRODUCTS, TERM, PriceFormulas, Product
from xlmort.tables.values import Cell

_PROGRAMME_HEADER: list[Cell] = ["programme", "low", "high", "uptake", "cost"]
_FOR_ALL: list[list[Cell]] = [
    ["Health screening", 0.05, 0.10, 0.4, 90],
    ["Fitness rewards", 0.03, 0.06, 0.3, 100],
    ["Diet advice", 0.02, 0.04, 0.2, 40],
]
_FOR_SMOKERS: list[list[Cell]] = [["Help to stop smoking", 0.10, 0.30, 0.15, 250]]
_SPARE_PROGRAMMES = 8
_SCENARIOS: list[list[Cell]] = [
    ["scenario", "mortality", "interest", "expenses", "effect", "cost"],
    ["Mortality heavier", 1.15, 0, 1, 1, 1],
    ["Mortality lighter", 0.85, 0, 1, 1, 1],
    ["Interest higher", 1, 0.01, 1, 1, 1],
    ["Interest lower", 1, -0.01, 1, 1, 1],
    ["Expenses higher", 1, 0, 1.2, 1, 1],
    ["Programmes weaker", 1, 0, 1, 0.5, 1],
    ["Programmes dearer", 1, 0, 1, 1, 1.5],
]
_CHANGE = "+0.0%;-0.0%;0.0%"


@dataclass(frozen=True)
class Smoking:
    """`name` begins the names of its results. `loading` is a formula."""

    name: str
    label: str
    loading: str


_LIVES = (Smoking("NonSmoker", "non-smoker", "1"), Smoking("Smoker", "smoker", "Ramp"))
_POINTS = [(product, life) for product in PRODUCTS for life in _LIVES]


class WorkedPage(Page):
    @property
    def next_column(self) -> int:
        """Where the next table will start, so that its formulas can refer to its own cells."""
        return len(self._widths) + 1

    def worked_table(
        self, caption: str, name: str, columns: Sequence[tuple[str, Sequence[str], str, float]]
    ) -> Placed:
        """A table with a formula in each cell, for what cannot be spilled.

        A column is its header, its formulas, their number format and its width.
        """
        headers, formulas, formats, widths = zip(*columns, strict=True)
        placed = self._columns(caption, name, formats, widths, len(formulas[0]))
        top, left = placed.room.row, placed.room.column
        self._values.append(Values(top, left, [headers]))
        for column, texts in enumerate(formulas, left):
            self._formulas += [Formula(r, column, f"={t}") for r, t in enumerate(texts, top + 1)]
        self._name(name, str(placed.room))
        return placed

    def life_path(self) -> None:
        """The q that the life meets each year, named LifePath. It is far less to pass to each of
        many valuations than the rates of every age and year."""
        ages = f"=SEQUENCE({MAX_AGE} - IssueAge + 1, 1, IssueAge)"
        rates = f'=MORT_Q({SEX_RATES}, PathAges, IssueYear + PathAges - IssueAge, "beyond=hold")'
        columns = [("age", "PathAges", ages, "0"), ("q", "PathRates", rates, RATE)]
        caption = "The life's q from issue, as a non-smoker"
        table = self.columns(caption, "PathHeader", columns, rows=MAX_AGE + 1)
        self._name("LifePath", str(table.room))


def _rates(loading: str, mortality: str = "1") -> str:
    return f"MORT_LOAD(LifePath, {loading}, {mortality})"


def _cell(table: Placed, row: int, column: int) -> str:
    """The address of a cell below the header. Rows and columns count from 1."""
    return f"{column_letters(table.room.column + column - 1)}{table.room.row + row}"


def _worth(number: int, rates: str, factor: str, cost: str, interest: str = "Interest") -> str:
    """What the programmes are worth on one of the model points, after their cost."""
    settings = {
        "point": str(number),
        "wellness": factor,
        "wellness_cost": cost,
        "expense_inflation": "ExpenseInflation",
    }
    valued = f"MORT_VALUE(ModelPoints, {rates}, {interest}, , {options_text(settings)})"
    return f'HLOOKUP("worth", {valued}, 2, FALSE)'


def _label(product: Product, life: Smoking) -> str:
    return f"{product.label}, {life.label}"


def wellness_page() -> Sheet:
    """Its results are named like TermSmokerValue."""
    page = WorkedPage(
        "Wellness",
        "What are the wellness programmes worth?",
        "The present value at issue of the claims that they save or delay, less their cost, on "
        "the policy of the Pricing sheet. Its premium stays the same. The programmes are made up.",
    )
    page.heading("Inputs")
    where = "Which fall in members' q to use."
    page.input("Point in the range", "Point", "mid", where, choices=("low", "mid", "high"))
    page.heading("The programmes: change them, or add more, in their tables")
    page.text("The least and the most by which a member's q falls.", label="low, high")
    page.text("The share of policyholders who join.", label="uptake")
    page.text("For a member each year. It rises with expense inflation.", label="cost")
    formats, widths = ["General", "0.0%", "0.0%", "0%", MONEY], [24, 8, 8, 8, 8]
    for people, name, rows in (
        ("all", "ForAll", _FOR_ALL),
        ("smokers", "ForSmokers", _FOR_SMOKERS),
    ):
        table = [_PROGRAMME_HEADER, *rows]
        caption = f"Programmes for {people}"
        page.input_table(caption, name, table, formats, widths=widths, spare_rows=_SPARE_PROGRAMMES)
    worth = _worth_table(page)
    _model_points(page)
    page.life_path()
    page.heading("Net value of the programmes, for one policy")
    for row, (product, life) in enumerate(_POINTS, 1):
        name, formula = f"{product.name}{life.name}Value", f"={_cell(worth, row, 4)}"
        meaning = "Negative if they cost more than they save." * (row == 1)
        page.result(_label(product, life), name, formula, meaning, number_format=MONEY)
    page.answer(
        sentence(
            "After their cost, they are worth {TermNonSmokerValue:.0f} on a non-smoker's term "
            "assurance, and {TermSmokerValue:.0f} on a smoker's."
        )
    )
    page.heading("The programmes together")
    for life, table_name in zip(_LIVES, ("ForAll", "ForSmokers"), strict=True):
        factor = f'MORT_WELLNESS({table_name}, "point=" & Point)'
        cost = f"SUMPRODUCT(INDEX({table_name}, 0, 4), INDEX({table_name}, 0, 5))"
        if life.name == "Smoker":
            factor, cost = f"NonSmokerFactor * {factor}", f"NonSmokerCost + {cost}"
        label, meaning = f"Factor on q, {life.label}", "Averaged over members and others."
        page.result(label, f"{life.name}Factor", f"={factor}", meaning, number_format="0.000")
        label, meaning = f"Yearly cost, {life.label}", "For each policy in force."
        page.result(label, f"{life.name}Cost", f"={cost}", meaning, number_format=PRICE)

    valued = f'MORT_VALUE(ModelPoints, {_rates("1")}, Interest, , "output=notes")'
    notes = f'SUBSTITUTE(TEXTJOIN(" ", TRUE, {valued}), "notes", "Model points:", 1)'
    page.remark(f"={notes}", name="ModelPointNotes")
    colours = (PALETTE[2], PALETTE[1], PALETTE[0])
    series = [worth.series(column, colour=colour) for column, colour in enumerate(colours, 2)]
    value = Axis("Present value at issue", MONEY)
    page.chart(bar_chart("Saving, cost and net value", "Policy", value, series, upright=True))
    return page.sheet()


def _worth_table(page: WorkedPage) -> Placed:
    rows = range(1, len(_POINTS) + 1)

    def worths(charged: bool) -> list[str]:
        return [
            _worth(
                row,
                _rates(life.loading),
                f"{life.name}Factor",
                f"{life.name}Cost" if charged else "0",
            )
            for row, (_, life) in zip(rows, _POINTS, strict=True)
        ]

    left = page.next_column
    saving, cost, net = (
        [f"{column_letters(left + n)}{4 + row}" for row in rows] for n in (1, 2, 3)
    )
    even = [
        f'IF({c} > 0, {life.name}Cost * {s} / {c}, "no cost")'
        for s, c, (_, life) in zip(saving, cost, _POINTS, strict=True)
    ]
    return page.worked_table(
        "Worth at issue",
        "Worth",
        [
            ("policy", [quoted(_label(*point)) for point in _POINTS], "@", 24),
            ("saving", worths(False), MONEY, 11),
            ("cost", [f"{s} - {n}" for s, n in zip(saving, net, strict=True)], MONEY, 11),
            ("net value", worths(True), MONEY, 11),
            ("yearly cost to break even", even, PRICE, 24),
        ],
    )


def _model_points(page: WorkedPage) -> None:
    """Only what the programmes can change: the single premium and the first charges are certain."""
    premiums = [
        f"(1 - TermCommission) * {PriceFormulas(_rates(life.loading), year='').premium(TERM)}"
        if product is TERM
        else "0"
        for product, life in _POINTS
    ]
    count = len(_POINTS)
    page.worked_table(
        "The policies valued. A premium is a yearly one, after commission",
        "ModelPoints",
        [
            ("point", [str(row) for row in range(1, count + 1)], "0", 7),
            ("product", [quoted(product.label.lower()) for product, _ in _POINTS], "@", 12),
            ("status", [quoted(life.label) for _, life in _POINTS], "@", 13),
            ("age", ["IssueAge"] * count, "0", 6),
            ("amount", ["SumAssured"] * count, MONEY, 13),
            ("term", [product.term or '""' for product, _ in _POINTS], "0", 7),
            ("premium", premiums, PRICE, 13),
            ("expense", ["RenewalExpense"] * count, MONEY, 10),
        ],
    )


def sensitivities_page() -> Sheet:
    page = WorkedPage(
        "Sensitivities",
        "Which assumptions move the premium most?",
        "Prices the policy of the Pricing sheet afresh in each scenario. Also values the "
        "programmes on term assurance in each, with the premium left as it is.",
    )
    page.heading("The scenarios")
    page.text("Change them in the table Scenarios. Its columns are these.")
    for label, meaning in (
        ("mortality", "Multiplies every q."),
        ("interest", "Is added to the rate of interest."),
        ("expenses", "Multiplies the initial and renewal expenses in the premiums."),
        ("effect", "Multiplies the fall in q that the programmes bring."),
        ("cost", "Multiplies the cost of the programmes."),
    ):
        page.text(meaning, label=label)
    formats = ["General", "0%", _CHANGE, "0%", "0%", "0%"]
    scenarios = page.input_table(
        "Scenarios", "Scenarios", _SCENARIOS, formats, widths=[22, *[10] * 5]
    )
    rows = range(1, len(_SCENARIOS))

    def setting(row: int, name: str) -> str:
        return _cell(scenarios, row, _SCENARIOS[0].index(name) + 1)

    def premium(row: int, product: Product) -> str:
        basis = PriceFormulas(
            _rates(LOADING, setting(row, "mortality")),
            year="",
            interest=f"Interest + {setting(row, 'interest')}",
            initial_expense=f"InitialExpense * {setting(row, 'expenses')}",
            renewal_expense=f"RenewalExpense * {setting(row, 'expenses')}",
        )
        return basis.premium(product)

    def worth(row: int, number: int, life: Smoking) -> str:
        return _worth(
            number,
            _rates(life.loading, setting(row, "mortality")),
            f"(1 - (1 - {life.name}Factor) * {setting(row, 'effect')})",
            f"{life.name}Cost * {setting(row, 'cost')}",
            f"Interest + {setting(row, 'interest')}",
        )

    columns = [("scenario", [f'{_cell(scenarios, row, 1)} & ""' for row in rows], "@", 22.0)]
    for product in PRODUCTS:
        letters = column_letters(page.next_column + len(columns))
        changes = [
            f"{letters}{scenarios.room.row + row} / {product.name}Premium - 1" for row in rows
        ]
        columns.append((product.label.lower(), [premium(row, product) for row in rows], PRICE, 13))
        columns.append(("change", changes, _CHANGE, 9))
    for number, life in enumerate(_LIVES, 1):
        columns.append(
            (f"value, {life.label}", [worth(row, number, life) for row in rows], MONEY, 18)
        )
    table = page.worked_table("Gross premiums, and the programmes' net value", "Outcomes", columns)

    page.heading("For comparison")
    for label, name, shown_as in (
        ("Term, gross yearly", "TermPremium", PRICE),
        ("Whole life, gross single", "WholeLifePremium", PRICE),
        ("Net value, non-smoker", "TermNonSmokerValue", MONEY),
        ("Net value, smoker", "TermSmokerValue", MONEY),
    ):
        page.result(label, f"Base{name}", f"={name}", number_format=shown_as)
    moves = table.column(3)
    page.answer(
        sentence(
            "Across the scenarios, the term premium of {TermPremium:.2f} changes by {least:.1%} to "
            "{most:.1%}.",
            least=f"MIN({moves})",
            most=f"MAX({moves})",
        )
    )
    series = [table.series(3, "term"), table.series(5, "whole life")]
    page.chart(bar_chart("Change in the premium", "Scenario", Axis("Change", "0%"), series))
    series = [table.series(6, "non-smoker"), table.series(7, "smoker")]
    value = Axis("Present value at issue", MONEY)
    page.chart(
        bar_chart("Net value of the programmes on term assurance", "Scenario", value, series)
    )
    return page.sheet()
