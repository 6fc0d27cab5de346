"""The Smokers page, which follows a workbook's Models page."""

from xlmort.life import closure
from xlmort.sheets.charts import below_header, xy_chart
from xlmort.sheets.layout import GREY, PALETTE, Axis, Sheet, quoted
from xlmort.sheets.page import Page
from xlmort.sheets.pages.insured import SEXES, Insured
from xlmort.sheets.pages.phrases import sentence

_RATIO = "0.00"
_BEYOND_CHANCE, _NEAR_ENOUGH = "99%", 0.05


def smokers_page(lives: Insured) -> Sheet:
    """Its loading by age is named Ramp."""
    page = Page(
        "Smokers",
        "How much more should smokers be charged?",
        "A GLM measures smokers' death rate against non-smokers', on all the experience. That "
        "ratio is the loading on q, unless you choose a ramp that rises to it with age.",
    )
    page.heading("The GLM")
    sex_term = lives.sex_column if lives.sex_column.isalpha() else f"`{lives.sex_column}`"
    others = f"age + year + {sex_term}"
    page.input("Other terms", "OtherTerms", others, "What is allowed for, in R's notation.")
    families = "quasipoisson estimates the dispersion."
    page.input("Family", "Family", "poisson", families, choices=("poisson", "quasipoisson"))
    page.heading("The loading")
    kinds = "The measured ratio at every age, or the ramp below."
    page.input("Loading", "LoadingKind", "measured", kinds, choices=("measured", "ramp"))
    limits = "The ratio, or a limit of its interval."
    page.input("Ratio used", "CapItem", "ratio", limits, choices=("ratio", "lower", "upper"))
    page.heading("The ramp, if chosen")
    page.input("First age loaded", "RampAge", 26, "Below it the loading is 1.")
    page.input(
        "Loading at that age", "RampStart", 1.3, "Or the ratio, if lower.", number_format=_RATIO
    )
    step = "Added for each further year of age."
    page.input("Step", "RampStep", 0.05, step, number_format=_RATIO)

    page.heading("Results")
    term = quoted(f"{lives.smoker_column}={lives.smoker}")
    for label, name, item, meaning in (
        ("Smoker ratio", "SmokerRatio", '"ratio"', "Of central death rates."),
        ("Lower limit", "SmokerLower", '"lower"', "Of its 95% interval."),
        ("Upper limit", "SmokerUpper", '"upper"', ""),
        ("Highest loading", "RampCap", "CapItem", ""),
    ):
        formula = f"=MORT_RATIO(SmokerModel, {term}, {item})"
        page.result(label, name, formula, meaning, number_format=_RATIO)
    page.answer(
        sentence(
            "Smokers die at {SmokerRatio:.2f} times the rate of non-smokers, with a 95% interval "
            "of {SmokerLower:.2f} to {SmokerUpper:.2f}. The highest loading on q is {RampCap:.2f}."
        )
    )
    page.notes("Notes", "SmokerModel", 3)
    _check_against_deaths(page, lives)

    rising = "MORT_RAMP(RampAge, MIN(RampStart, RampCap), RampStep, RampCap)"
    ramp = f'=IF(LoadingKind = "ramp", {rising}, MORT_RAMP(0, RampCap, 0, RampCap))'
    loading = page.table("Smoker loading", "Ramp", ramp, ["0", _RATIO])
    ends = f"=CHOOSE(SEQUENCE(2), MIN({below_header('Ramp', 1)}), MAX({below_header('Ramp', 1)}))"
    interval = page.columns(
        "Charted: the ratio's interval",
        "SmokerInterval",
        [
            ("age", "IntervalAges", ends, "0"),
            ("lower", "IntervalLower", "=SmokerLower + 0 * IntervalAges", _RATIO),
            ("upper", "IntervalUpper", "=SmokerUpper + 0 * IntervalAges", _RATIO),
        ],
    )
    series = [
        loading.series(2, "loading"),
        interval.series(2, "lower limit of the ratio", mark="dashes", colour=GREY),
        interval.series(3, "upper limit", mark="dashes", colour=PALETTE[1]),
    ]
    axes = Axis("Age", "0", low=0, high=closure.MAX_AGE), Axis("Multiple of non-smokers' q", "0.0")
    page.chart(xy_chart("Smoker loading by age", *axes, series))
    formula = f'"deaths ~ " & {quoted(f"`{lives.smoker_column}` + ")} & OtherTerms'
    options = f"{quoted(f'base={lives.smoker_column}:{lives.non_smoker}; family=')} & Family"
    page.block("The fitted GLM", "SmokerModel", f"=MORT_GLM(Experience, {formula}, {options})")
    return page.sheet()


def _check_against_deaths(page: Page, lives: Insured) -> None:
    page.heading("Smokers' actual deaths over those expected with this loading")
    misses = []
    for people, name, sex in SEXES:
        options = f'{lives.rows(sex, lives.smoker)} & "; level={_BEYOND_CHANCE}; age=" & Ages'
        compared = f"MORT_AE(Experience, MORT_LOAD(MORT_FITTED({name}Fit), Ramp), , {options})"
        ratio, lower, upper = (
            f'HLOOKUP("{column}", {compared}, 2, FALSE)' for column in ("ratio", "lower", "upper")
        )
        meaning = "In the ages and years fitted."
        page.result(
            people.capitalize(), f"{name}LoadingCheck", f"={ratio}", meaning, number_format="0%"
        )
        misses += [f"{lower} > {1 + _NEAR_ENOUGH}", f"{upper} < {1 - _NEAR_ENOUGH}"]
    meaning = "It does not match smokers' deaths."
    page.warning("Smoker loading", "LoadingWarning", f"OR({', '.join(misses)})", meaning)
