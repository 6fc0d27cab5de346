"""Tables of rates: made from a law, closed, improved, joined, converted and checked."""

from typing import Annotated, Literal

from xlmort.declaring import Category, Number, Options, TableOf, formula
from xlmort.library.options.closure import LastAge, Law, LawOptions
from xlmort.library.options.reading import RateReading, RatesTable, WholeAge, Year
from xlmort.life import age_definition, composition, improvement
from xlmort.life.closure import MAX_AGE
from xlmort.life.plausibility import check_rates
from xlmort.tables.rates import Rates
from xlmort.tables.report import Report
from xlmort.tables.source import Source
from xlmort.wording import setting


@formula(Category.RATES, "=MORT_MAKEHAM(0.00022, 0.0000027, 1.124)")
def makeham(
    a: Annotated[float, Number(-1, 1)],
    b: Annotated[float, Number(0, 1)],
    c: Annotated[float, Number(1, 2)],
) -> Rates:
    """Rates for ages 0-130 under Makeham's law, a force of mortality of a + b * c^age.

    Args:
        a: The part that is the same at every age. 0 gives Gompertz's law.
        b: The part that grows, at age 0.
        c: Its growth factor for each year of age, such as 1.1.

    >>> rates = xlmort.makeham(0.00022, 0.0000027, 1.124)
    >>> round(xlmort.annuity(rates, 65, 0.05), 4)  # the Standard Ultimate Life Table
    13.5498
    """
    return composition.makeham(a, b, c)


@formula(Category.RATES, "=MORT_CLOSE(MORT_PROJECT(Fit, 70))")
def close(
    rates: RatesTable,
    max_age: LastAge = MAX_AGE,
    method: Law = "Kannisto",
    *,
    law: LawOptions,
    reading: RateReading,
) -> Rates:
    """Extends rates to the oldest ages by a law of mortality, ending with q = 1.

    >>> nation = xlmort.simulated("experience")
    >>> fit = xlmort.fit(nation, ages=(60, 89), where={"sex": "M"})
    >>> int(xlmort.close(xlmort.project(fit, 70)).ages[-1])
    120
    """
    return law.by_law(method, max_age).apply(reading.rates(rates))


class Selection(Options):
    """
    Args:
        selected: Select tables only: ultimate, or the age at selection of the life whose rates are
            wanted.
    """

    selected: WholeAge | Literal["ultimate"] | None = None

    def of_one_life(self, source: Source, reading: RateReading) -> Rates:
        rates = reading.rates(source)
        if rates.select is None:
            return rates
        if self.selected is None:
            cure = "Choose one, as in " + setting(selected=45)
            cure += ", or add " + setting(selected="ultimate") + "."
            raise source.error("a select table has rates for each age at selection.", cure)
        with source.blamed():
            return composition.selected_at(
                rates, None if self.selected == "ultimate" else self.selected
            )


@formula(Category.RATES, "=MORT_IMPROVE(Rates, 2025, 0.015, 2100)")
def improve(
    rates: RatesTable,
    base_year: Year,
    scale: Annotated[Source, TableOf("Rate | ByAge")],
    to_year: Year,
    *,
    selection: Selection,
    reading: RateReading,
) -> Rates:
    """Generational rates from a base table and an improvement scale. A select table gives a row for
    each age and duration.

    Args:
        base_year: The calendar year that the rates are for.
        scale: A yearly improvement such as 1.5%; columns age, improvement and perhaps year; or ages
            down and years across. Its last year holds thereafter, and its nearest age for ages
            that it lacks.
        to_year: The last calendar year of the result.

    >>> rates = [["age", "q"], [60, 0.1], [61, 0.2], [62, 1.0]]
    >>> round(xlmort.q(xlmort.improve(rates, 2020, 0.01, 2030), 60, 2021), 6)
    0.099
    """
    base = (
        selection.of_one_life(rates, reading)
        if selection.gives("selected")
        else reading.rates(rates)
    )
    return improvement.improve(base, base_year, reading.scale(scale), to_year)


@formula(Category.RATES, "=MORT_SPLICE(MORT_LOAD(Rates, 0.7), Rates, 65)")
def splice(
    rates: RatesTable,
    older_rates: RatesTable,
    from_age: WholeAge,
    *,
    selection: Selection,
    reading: RateReading,
) -> Rates:
    """Joins two tables at an age, as for employees who become pensioners.

    Args:
        rates: The rates to use below from_age.
        older_rates: The rates to use at from_age and above, for the same years.
        from_age: The first age taken from older_rates.

    >>> rates = [["age", "q"], [60, 0.1], [61, 0.2], [62, 1.0]]
    >>> xlmort.splice(xlmort.load(rates, 0.5), rates, 61).q.ravel().tolist()
    [0.05, 0.2, 1.0]
    """
    younger, older = (selection.of_one_life(each, reading) for each in (rates, older_rates))
    return composition.splice(younger, older, from_age)


@formula(Category.RATES, '=MORT_CONVERT(Rates, "last")')
def convert(rates: RatesTable, to: Literal["last", "nearest"], *, reading: RateReading) -> Rates:
    """Converts a table between age nearest birthday and age last birthday.

    Args:
        to: last, for a table by age nearest birthday; or nearest, for one by age last.

    >>> rates = [["age", "q"], [60, 0.1], [61, 0.2], [62, 1.0]]
    >>> round(xlmort.q(xlmort.convert(rates, "last"), 60), 6) == round(0.14 / 0.95, 6)
    True
    """
    return age_definition.converted(reading.rates(rates), to)


@formula(Category.RATES, "=MORT_CHECK(Rates)")
def check(rates: RatesTable, *, reading: RateReading) -> Report:
    """Findings on a table of rates: its improvement, jumps, order by age and life expectancy.

    >>> rates = xlmort.makeham(0.00022, 0.0000027, 1.124)
    >>> len(xlmort.check(rates)) > 0
    True
    """
    findings = check_rates(reading.rates(rates))
    rows = [(each.topic, "CHECK" if each.needs_checking else "OK", each.text) for each in findings]
    return Report.from_rows([("topic", "verdict", "finding"), *rows])
