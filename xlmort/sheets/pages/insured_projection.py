"""The Projection page, which follows a workbook's Models page."""

from dataclasses import replace

from xlmort.life import closure
from xlmort.sheets.charts import xy_chart
from xlmort.sheets.layout import GREY, PALETTE, Axis, Sheet, quoted
from xlmort.sheets.page import Live, Page
from xlmort.sheets.pages import phrases
from xlmort.sheets.pages.insured import SEXES, Insured
from xlmort.sheets.pages.nation import Nation
from xlmort.sheets.pages.phrases import RATE, SHARE, YEAR_AXIS, YEARS_OF_LIFE, age_axis, rate_axis
from xlmort.sheets.pages.project import closure_input

_ASSUMED, _CONVERGING, _MODEL = "assumed", "converging", "model"
_TRENDS = {
    _ASSUMED: "Several years' average rates, then the long-term rate.",
    _CONVERGING: "The last year's rates. Their trend gives way to that rate.",
    _MODEL: "The last year's rates and the model's trend, then no change.",
}
_NATIONAL = {"national": "Several years' average rates, then the national forecast's trend."}
_YEARS_AVERAGED, _YEARS_OF_TREND = 9, 20
_PLAUSIBLE_FALLS, _SLIGHT_RISE = (0.0, 0.03), 0.005


def projection_page(lives: Insured, nation: Nation | None, by_duration: str | None) -> Sheet:
    """Its closed rates are named MaleRates and FemaleRates, and its caution ProjectionNote.

    `by_duration` is a formula for the experience by duration, if there is one.
    """
    page = Page(
        "Projection",
        "How will non-smokers' mortality change?",
        "Carries each sex's model forward, and extends it to the oldest ages. On an insurer's "
        "deaths, one year's fitted rates and their trend by age are largely chance, so the "
        "improvement starts as " + ("an assumption." if nation is None else "the nation's."),
    )
    page.heading("Inputs")
    trends = _TRENDS if nation is None else _NATIONAL | _TRENDS
    page.input("Trend", "TrendKind", next(iter(trends)), "See the notes.", choices=tuple(trends))
    if nation is not None:
        nation.add_inputs(page)
    page.input("Long-term improvement", "LongTermRate", 0.015, "A year.", number_format=SHARE)
    page.input("In full up to age", "TaperFrom", 85, "It then falls in a straight line.")
    page.input("None from age", "TaperTo", 110)
    latest = "If assumed. The latest ones, and an odd number."
    page.input("Years averaged", "YearsAveraged", _YEARS_AVERAGED, latest)
    lasting = "For which the model's own trend lasts, or fades."
    page.input("Years of trend", "TrendYears", _YEARS_OF_TREND, lasting)
    horizon = closure.MAX_AGE - lives.ages[0] + 5
    page.input("Horizon", "Horizon", horizon, "Years after the last that was fitted.")
    closure_input(page)
    page.input("Age charted", "ChartedAge", 65, "Or the nearest that was fitted.")
    page.heading("What each trend starts from, and follows")
    for trend, meaning in trends.items():
        page.text(meaning, label=trend)
    _results(page)
    _check(page, has_nation=nation is not None)
    terms = f"deaths ~ age + year + `{lives.sex_column}` + `{lives.smoker_column}`"
    if by_duration:
        _check_selection(page, f"MORT_GLM({by_duration}, {quoted(terms + ' + duration')})")
    _chart_by_year(page)
    _chart_falls(page, lives)
    _chart_by_age(page, lives)
    averages = [_average(page, people, name) for people, name, _ in SEXES]
    scale = _long_term_scale(page)
    model = f'=MORT_GLM(Experience, {quoted(terms)}, "family=poisson")'
    page.block("The GLM that measures improvement", "TrendModel", model, columns=7)
    for (people, name, _), average in zip(SEXES, averages, strict=True):
        followed = scale
        if nation is not None:
            national = f'MORT_PROJECT({name}Forecast, Horizon, "show=improvement; history=true")'
            followed = f'IF(TrendKind = "national", {national}, {scale})'
        caption = f"The q of non-smoking {people}, by age and year"
        page.grid(caption, f"{name}Rates", _rates(f"{name}Fit", average, followed), RATE)
    if nation is not None:
        nation.add_forecasts(page)
    return page.sheet()


def _results(page: Page) -> None:
    page.heading("Results")
    age = phrases.nearest_age("ChartedAge", "MORT_FITTED(MaleFit)")
    page.result("Age", "ProjectedAge", f"={age}")
    for people, name, _ in SEXES:
        expectancy = f'=MORT_EX({name}Rates, ProjectedAge, LastFitted + 1, "beyond=hold")'
        label, meaning = f"Cohort expectancy, {people}", "At that age, in the first year projected."
        page.result(label, f"{name}Expectancy", expectancy, meaning, number_format=YEARS_OF_LIFE)
    page.result("First year fitted", "FirstFitted", "=MIN(INDEX(Smoothed, 0, 1))")
    page.result("Last year fitted", "LastFitted", "=MAX(INDEX(Smoothed, 0, 1))")
    reach = "INT(MIN(YearsAveraged - 1, LastFitted - FirstFitted) / 2)"
    page.result("Middle year averaged", "MiddleYear", f"=LastFitted - {reach}")
    last = f"={phrases.last_year('MaleRates')}"
    page.result("Last year projected", "LastProjected", last, "Its rates hold after that.")


def _check(page: Page, *, has_nation: bool) -> None:
    """A model that fits well can still project a trend that is mostly chance."""
    page.heading("Is the projection plausible?")
    for label, name, item, meaning in (
        ("Improvement in the data", "Improvement", "ratio", "A year, by a GLM of all the lives."),
        ("Lower limit", "ImprovementLower", "upper", "Of its 95% interval."),
        ("Upper limit", "ImprovementUpper", "lower", ""),
    ):
        formula = f'=1 - MORT_RATIO(TrendModel, "year", "{item}")'
        page.result(label, name, formula, meaning, number_format=SHARE)
    until = "=MIN(LastFitted + TrendYears, LastProjected)"
    page.result("Projection checked up to", "CheckedYear", until, "From the average rates.")
    for word, function in (("Slowest", "MIN"), ("Fastest", "MAX")):
        formula, meaning = f"={function}(MaleFalls, FemaleFalls)", "At any age fitted, a year."
        page.result(f"{word} improvement", f"{word}Fall", formula, meaning, number_format=SHARE)
    for word, fall in zip(("Slowest", "Fastest"), _PLAUSIBLE_FALLS, strict=True):
        page.input(f"{word} plausible", f"{word}Plausible", fall, number_format=SHARE)

    def shown(low: str, high: str) -> str:
        return f'ROUND(100 * {low}, 1) & "% to " & ROUND(100 * {high}, 1) & "%"'

    # Rounded, so that a long-term rate that equals a limit is within it.
    beyond = "ROUND(MAX(SlowestPlausible - SlowestFall, FastestFall - FastestPlausible), 9) > 0"
    verdict = f'IF({beyond}, "Do not price on this projection: it is not plausible. ", "")'
    projected = shown("SlowestFall", "FastestFall")
    measured = shown("ImprovementLower", "ImprovementUpper")
    falls = (
        f'"By age and sex, the projection improves by " & {projected} & " a year to " & CheckedYear'
        f' & ". The data shows " & {measured} & " over all ages. "'
    )
    unmodelled = quoted("The projected improvement is an assumption, not an estimate.")
    modelled = quoted("Much of that may be chance: compare with the trend assumed.")
    if has_nation:
        national = quoted("The projected improvement is the national forecast's.")
        modelled = f'IF(TrendKind = "national", {national}, {modelled})'
    note = f'={verdict} & {falls} & IF(TrendKind = "{_ASSUMED}", {unmodelled}, {modelled})'
    page.remark(note, 3, name="ProjectionNote")
    page.warning(
        "Projection", "ProjectionWarning", beyond, "It is not plausible, so do not price on it."
    )
    page.answer(
        phrases.sentence(
            "Mortality is projected to fall by {SlowestFall:.1%} to {FastestFall:.1%} a year. At "
            "{ProjectedAge}, men can then expect {MaleExpectancy:.1f} more years, and women "
            "{FemaleExpectancy:.1f}."
        )
    )


def _check_selection(page: Page, model: str) -> None:
    """As selection wears off, a young book seems to worsen, and its first years are too light."""
    page.heading("Is there selection?")
    formula = f'=IFERROR(MORT_RATIO({model}, "duration", "lower") - 1, "unknown")'
    meaning = "At one age and year. The lower 95% limit, by a GLM."
    page.result("Rise with each policy year", "DurationRise", formula, meaning, number_format=SHARE)
    meaning = "It is ignored, so prices may be too low."
    page.warning("Selection", "SelectionWarning", f"DurationRise - {_SLIGHT_RISE} > 0", meaning)


def _chart_falls(page: Page, lives: Insured) -> None:
    columns = [("age", "FallAges", "=MaleAges", "0")]
    for people, name, _ in SEXES:
        change = f"MORT_Q({name}Rates, {name}Ages, CheckedYear) / {name}Average"
        fall = f"=1 - ({change}) ^ (1 / (CheckedYear - MiddleYear))"
        columns.append((people, f"{name}Falls", fall, SHARE))
    columns.append(("the data", "DataFalls", "=Improvement + 0 * FallAges", SHARE))
    table = page.columns("Yearly fall in q, as checked", "Falls", columns)
    series = [
        table.series(2),
        table.series(3, mark="points"),
        table.series(4, "the data, all ages", mark="dashes", colour=GREY),
    ]
    axes = age_axis(lives.ages[0]), Axis("Yearly fall in q", "0.0%")
    page.chart(xy_chart("Projected improvement by age", *axes, series))


def _average(page: Page, people: str, name: str) -> str:
    """Tables the geometric mean of fitted q. Under a steady trend it is the middle year's q."""
    fitted, count = f"MORT_FITTED({name}Fit)", "(2 * (LastFitted - MiddleYear) + 1)"
    rates = f"MORT_Q({fitted}, {name}Ages, SEQUENCE(1, {count}, LastFitted, -1))"
    mean = f"=EXP(MMULT(LN({rates}), SEQUENCE({count}, 1, 1, 0)) / {count})"
    ages = ("age", f"{name}Ages", f"={phrases.all_ages(fitted)}", "0")
    columns = [ages, ("q", f"{name}Average", mean, RATE)]
    return str(page.columns(f"Average q, {people}", f"{name}Averaged", columns).room)


def _long_term_scale(page: Page) -> str:
    share = "(TaperTo - ScaleAges) / (TaperTo - TaperFrom)"
    tapered = f"IF(ScaleAges <= TaperFrom, 1, IF(ScaleAges >= TaperTo, 0, {share}))"
    columns = [
        ("age", "ScaleAges", "=SEQUENCE(TaperTo + 1, 1, 0)", "0"),
        ("improvement", "ScaleRates", f"=LongTermRate * {tapered}", SHARE),
    ]
    return str(page.columns("Long-term rate", "LongTermScale", columns).room)


def _rates(fit: str, average: str, followed: str) -> str:
    """`followed` is the scale that carries the average rates forward."""
    fitted, end = f"MORT_FITTED({fit})", "LastFitted + Horizon"
    settings = {"convergence": "TrendYears", "lookback": "(LastFitted - FirstFitted + 1)"}
    settings["taper"] = 'TaperFrom & "-" & TaperTo'
    scale = f"MORT_SCALE({fit}, LongTermRate, {phrases.options_text(settings)})"
    assumed = f"MORT_IMPROVE(MORT_CLOSE({average}, , Closure), MiddleYear, {followed}, {end})"
    converging = f"MORT_IMPROVE(MORT_CLOSE({fitted}, , Closure), LastFitted, {scale}, {end})"
    # Carried on for a lifetime, a trend that differs by age ends with rates that fall with age.
    model = f"MORT_CLOSE(MORT_PROJECT({fit}, MIN(TrendYears, Horizon)), , Closure)"
    others = f'IF(TrendKind = "{_MODEL}", {model}, {assumed})'
    return f'=IF(TrendKind = "{_CONVERGING}", {converging}, {others})'


def _chart_by_year(page: Page) -> None:
    series = []
    for word, rates in (("fitted", "MORT_FITTED({}Fit)"), ("projected", "{}Rates")):
        years = f"{word.capitalize()}Years"
        columns = [("year", years, f"={phrases.all_years(rates.format('Male'))}", "0")]
        for people, name, _ in SEXES:
            formula = f"=MORT_Q({rates.format(name)}, ProjectedAge, {years})"
            columns.append((people, f"{name}Q_{word}", formula, RATE))
        table = page.columns(f"Charted: {word} q at that age", f"{years}Header", columns)
        series += [
            table.series(
                2 + n,
                f"{people}, {word}",
                mark="points" if word == "fitted" else "line",
                colour=PALETTE[n],
            )
            for n, (people, _, _) in enumerate(SEXES)
        ]
    title, axis = (
        "Fitted and projected rates at the age charted",
        Axis("Chance of dying in the year, q", "0.000", low=0),
    )
    page.chart(xy_chart(title, YEAR_AXIS, axis, series))


def _chart_by_age(page: Page, lives: Insured) -> None:
    columns = [("age", "RateAges", f"={phrases.all_ages('MaleRates')}", "0")]
    for people, name, _ in SEXES:
        rates = f"{name}Rates"
        for word, year in (("First", "LastFitted + 1"), ("Last", "LastProjected")):
            formula = f"=MORT_Q({rates}, RateAges, {year})"
            columns.append((Live(f'="{people}, " & ({year})'), f"{rates}{word}", formula, RATE))
    table = page.columns("Projected q by age", "RatesByAge", columns, widths=[6, *[14] * 4])
    series = [
        table.series(2 + n, mark="dashes" if n % 2 else "line", colour=PALETTE[n // 2])
        for n in range(4)
    ]
    ages = replace(age_axis(lives.ages[0]), high=closure.MAX_AGE)
    page.chart(xy_chart("Projected rates by age", ages, rate_axis(), series))
