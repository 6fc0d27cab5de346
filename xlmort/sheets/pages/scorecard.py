"""The Tree and scorecard page, whose three parts are also the pages of a workbook."""

from xlmort.errors import listing
from xlmort.risk.trees.cart import PRUNING_RULES
from xlmort.sheets.charts import bar_chart
from xlmort.sheets.layout import Axis, Sheet
from xlmort.sheets.page import Page
from xlmort.sheets.pages.lives import SEED, TEST_SHARE, LivesSource
from xlmort.sheets.pages.phrases import options_text, sentence
from xlmort.sheets.pages.validation import COUNT, RATIO, SPLIT, add_validation

_P_VALUE = '[<0.0001]"<0.0001";0.0000'


def tree_and_scorecard_page(source: LivesSource) -> Sheet:
    """All three parts on one sheet. Its scorecard is named Scorecard."""
    page = Page(
        "Tree and scorecard",
        "Which factors drive mortality, and by how much?",
        "A tree finds the factors that drive mortality, a GLM turns them into a scorecard, and "
        "both are tested on lives that they have not seen.",
    )
    _tree(page, source)
    _scorecard(page, source)
    _tree_tables(page, source)
    add_validation(page, source)
    _blocks(page, source, "Tree", "Glm")
    return page.sheet()


def tree_page(source: LivesSource) -> Sheet:
    page = Page(
        "Tree",
        "Which factors drive mortality?",
        "Divides the lives into groups of like mortality, and ranks the factors by the deviance "
        "that their splits remove. Some lives are held out of every model, to test it on.",
    )
    _tree(page, source)
    _tree_tables(page, source)
    _blocks(page, source, "Tree")
    return page.sheet()


def scorecard_page(source: LivesSource) -> Sheet:
    """Follows the workbook's Tree page."""
    page = Page(
        "Scorecard",
        "How much does each factor weigh?",
        "Fits a log-link GLM to the lives that the tree was grown on, and restates it as weights. "
        "A life's central death rate is the base rate times its weight for each factor.",
        charts=False,
    )
    _scorecard(page, source)
    page.answer(
        sentence(
            "A life's death rate is {BaseRate:.5f} times its weights in the scorecard, which rest "
            "on {DeathsFitted:.0f} deaths."
        )
    )
    page.table(
        "The data behind each weight: response is deaths",
        "Classes",
        '=MORT_GET(Glm, "classes")',
        ["@", "@", "0.0000", COUNT, COUNT, COUNT],
        widths=[2 * source.name_width, max(22, source.longest_class + 10)],
    )
    _blocks(page, source, "Glm")
    return page.sheet()


def _tree(page: Page, source: LivesSource) -> None:
    page.heading("Lives held out")
    share = "Drawn at random. Above 0, and up to 90%."
    page.input("Share held out", "TestShare", TEST_SHARE, share, number_format="0%")
    page.input("Seed", "SplitSeed", SEED, "Another whole number holds out other lives.")
    page.heading("Tree")
    unused = f" Not taken as factors: {listing(source.unused)}." * bool(source.unused)
    if sensitive := [each.word for each in source.factors if each.is_sensitive]:
        unused += f" Set aside as sensitive, unless added here and to Terms: {listing(sensitive)}."
    words = " ".join(each.word for each in source.ordinary)
    page.long_input("Factors", "TreeFactors", words, f"Headers, with spaces between.{unused}")
    methods = "cart splits in two, and chaid may split in more."
    page.input("Method", "TreeMethod", "cart", methods, choices=("cart", "chaid"))
    page.input("Depth", "TreeDepth", 4, "The most levels of splits.")
    page.input("Fewest deaths in a leaf", "LeafDeaths", 20)
    pruning = "For cart. 1se prunes hardest."
    page.input("Pruning", "Pruning", PRUNING_RULES[0], pruning, choices=PRUNING_RULES)
    level = "For chaid's splits, and for interactions."
    page.input("Significance level", "Significance", 0.05, level, number_format="0.0%")
    page.heading("What the tree found")
    page.result("Leaves", "Leaves", '=MORT_GET(Tree, "leaf_count")')
    top = '=IF(Leaves > 1, INDEX(Importance, 2, 1), "none")'
    page.result("Most important factor", "TopFactor", top)
    page.answer(
        sentence("The tree finds {Leaves} groups. The factor that matters most is {TopFactor}.")
    )
    page.notes("Notes", "Tree", 3)


def _tree_tables(page: Page, source: LivesSource) -> None:
    page.table(
        "Rules, with mortality relative to all the lives fitted",
        "Rules",
        '=MORT_GET(Tree, "rules")',
        ["0", "@", COUNT, COUNT, RATIO],
        widths=[5, _rule_width(source), 9, 11, 9],
    )
    importance = page.table(
        "Importance",
        "Importance",
        '=MORT_GET(Tree, "importance")',
        ["@", RATIO, "@"],
        widths=[source.name_width, 12, 10],
        rows=len(source.factors),
    )
    share_of_top = Axis("Deviance removed, with the top factor as 1", "0.0", low=0, high=1)
    page.chart(
        bar_chart("Importance of each factor", "Factor", share_of_top, [importance.series(2)])
    )
    page.table(
        "Interactions found",
        "Interactions",
        '=MORT_GET(Tree, "interactions")',
        ["@", "0.0", "0", _P_VALUE],
        widths=[2 * source.name_width + 10, 10, 5, 9],
    )


def _scorecard(page: Page, source: LivesSource) -> None:
    page.heading("GLM")
    forms = "Joined by +. Also a*b, factor(x), log(x), I(x^2) and band(x, 50, 60)."
    if deathless := [each.column for each in source.deathless]:
        forms += f" Left out, as a class has no deaths: {listing(deathless)}."
    page.long_input("Terms", "GlmTerms", source.terms, forms)
    tried = "The tree's strongest. Kept only if better out of sample."
    page.input("Interactions tried", "InteractionsAdded", 3, tried)
    families = "quasipoisson estimates the dispersion."
    page.input("Family", "GlmFamily", "poisson", families, choices=("poisson", "quasipoisson"))
    if source.set_aside:
        page.remark(source.set_aside, 3, name="SetAside")
    page.remark('="The model: " & MORT_GET(Glm, "formula")', 2 + len(source.terms) // 60)
    page.heading("The GLM as fitted")
    for label, name, item, shown_as, meaning in (
        ("Lives fitted", "LivesFitted", "nobs", COUNT, "Rows of the data."),
        ("Deaths among them", "DeathsFitted", "total_response", COUNT, ""),
        ("Base rate", "BaseRate", "base_rate", "0.00000", "For a life whose every weight is 1."),
    ):
        page.result(label, name, f'=MORT_GET(Glm, "{item}")', meaning, number_format=shown_as)
    page.notes("Notes", "Glm", 6)

    width = source.name_width
    page.table(
        "Scorecard",
        "Scorecard",
        "=MORT_SCORECARD(Glm)",
        ["@", "@", "0.00000"],
        widths=[2 * width, max(22, source.longest_class + 10), 10],
    )
    page.table(
        "Coefficients, with 95% intervals of their ratios",
        "Coefficients",
        '=MORT_GET(Glm, "coefficients")',
        ["@", "0.0000", "0.0000", *["[<0.001]0.0E+00;0.000"] * 3, _P_VALUE],
        widths=[2 * width + source.longest_class + 4, *[10] * 6],
    )


def _blocks(page: Page, source: LivesSource, *names: str) -> None:
    """They are wide and seldom read, so they stand last."""
    settings = {
        "method": "TreeMethod",
        "depth": "TreeDepth",
        "min_deaths": "LeafDeaths",
        "prune": 'IF(TreeMethod = "cart", Pruning, "")',
        "alpha": "Significance",
    }
    if "Tree" in names:
        options = f'{SPLIT} & "; " & {options_text(settings)}'
        page.block(
            "The tree in full",
            "Tree",
            f"=MORT_TREE({source.reference}, TreeFactors, {options})",
            columns=8,
        )
    if "Glm" in names:
        rank = "SEQUENCE(ROWS(Interactions), 1, 0)"
        wanted = f"({rank} > 0) * ({rank} <= InteractionsAdded)"
        tried = f'TEXTJOIN(" + ", TRUE, IF({wanted}, INDEX(Interactions, 0, 1), ""))'
        # A semicolon in a header would end the option, and the header is known without it.
        fitting = {"family": "GlmFamily", "candidates": f'SUBSTITUTE({tried}, ";", " ")'}
        formula, options = '"deaths ~ " & GlmTerms', f'{SPLIT} & "; " & {options_text(fitting)}'
        page.block(
            "The GLM in full",
            "Glm",
            f"=MORT_GLM({source.reference}, {formula}, {options})",
            columns=7,
        )


def _rule_width(source: LivesSource) -> int:
    """Room for the four longest conditions, each naming half of its factor's classes."""
    conditions = (
        len(each.column) + 10 + (sum(len(c) + 4 for c in each.classes) // 2 if each.classes else 25)
        for each in source.factors
    )
    return min(200, sum(sorted(conditions)[-4:]) * 4 // 5)
