"""Experience against a standard table."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated, Literal

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.declaring import Category, Number, Probability, Several, Whole, Words, formula
from xlmort.errors import blaming, blaming_option
from xlmort.experience import calibration
from xlmort.experience.actual_expected import (
    age_bands,
    compare_groups,
    expected_rates,
    full_credibility,
    group_sums,
    mean_select_rates,
)
from xlmort.experience.grouping import counts_at_single_ages, group_rows
from xlmort.experience.groups import join_words
from xlmort.experience.study import AMOUNT_COLUMNS, MEAN_ISSUE_AGE, MEAN_POLICY_YEAR
from xlmort.library.options.reading import (
    Confidence,
    ExperienceReading,
    ExperienceTable,
    RateReading,
    RatesTable,
)
from xlmort.records.released import released_role
from xlmort.records.roles import STUDY
from xlmort.tables.rates import Rates, q_from_m
from xlmort.tables.reading.axes import read_years
from xlmort.tables.reading.double_counting import refuse_double_counting
from xlmort.tables.reading.experience import ILEC_AMOUNTS, Counts, is_ilec
from xlmort.tables.report import Report, not_available
from xlmort.tables.source import Source
from xlmort.tables.spelling import words_of
from xlmort.tables.table import Factor, Table
from xlmort.wording import function


class Weighing(ExperienceReading):
    """
    Args:
        basis: lives, or amounts, from the columns that `expose()` gives or the SOA's ILEC has.
    """

    basis: Literal["lives", "amounts"] = "lives"

    def counts(self, experience: Source) -> tuple[Counts, IntArray]:
        """The rows, and their ages."""
        table = self.table(experience, ("age", "deaths", "exposure"))
        counts, age = counts_at_single_ages(table, initial=self.is_initial)
        refuse_double_counting(counts.table, counts.deaths, counts.exposure)
        return counts, age

    def measures(self, counts: Counts) -> list[FloatArray]:
        """Deaths and exposure; for amounts, also the exposure weighted by squared amounts."""
        table, names, exposure = counts.table, list(AMOUNT_COLUMNS), counts.exposure
        if is_initial := is_ilec(table):
            names = [*ILEC_AMOUNTS, "face_amount_band"]
            exposure = np.where(counts.missing, 0.0, table.numbers("exposure", allow_missing=True))
        if self.basis == "lives":
            return [counts.deaths, exposure]
        if not all(map(table.has, names)) or (self.is_initial and not is_initial):
            raise self.error(
                "basis",
                f"amounts need the {'' if is_initial else 'central '}columns {', '.join(names)}.",
                function("expose") + " gives them when the policies have an amount.",
            )
        measures = [table.numbers(name) for name in names[: 2 if is_initial else 3]]
        for name, values in zip(names, measures, strict=False):
            is_sound = (values >= 0) & (values < 1e50)
            table.require(is_sound, name, "is negative or too large. Correct it.")
        if is_initial:
            # Within one band of amounts, each policy is taken to be of its row's mean size.
            measures.append(measures[1] ** 2 / np.where(exposure > 0, exposure, np.inf))
        return [np.where(counts.missing, 0.0, values) for values in measures]


@formula(
    Category.EXPERIENCE, '=MORT_AE(Experience, MORT_FITTED(Fit), , "sex=M; age=55-89; bands=5")'
)
def actual_to_expected(
    experience: ExperienceTable,
    rates: RatesTable,
    by: Annotated[str | Sequence[str] | None, Words()] = None,
    *,
    bands: Annotated[Sequence[int] | None, Several(Whole(0, limits.OLDEST_AGE))] = None,
    level: Confidence = 0.95,
    probability: Confidence = 0.9,
    tolerance: Annotated[float, Number(0.001, 1)] = 0.05,
    weighing: Weighing,
    reading: RateReading,
) -> Report:
    """Actual against expected deaths, with exact Poisson intervals and limited-fluctuation
    credibility.

    Args:
        by: Columns to group by, such as sex or age. Default: none.
        bands: Groups by age: one width such as 10, or first ages in rising order, such as
            `[50, 65, 80]`. Default: none.
        probability: Full credibility is within the tolerance this often.
        tolerance: The relative error allowed at full credibility.

    >>> nation = xlmort.simulated("experience")
    >>> fit = xlmort.fit(nation, ages=(60, 89), where={"sex": "M"})
    >>> rates = xlmort.fitted_rates(fit)
    >>> table = xlmort.actual_to_expected(nation, rates, where={"sex": "M", "age": (60, 89)})
    >>> round(float(table["ratio"].iloc[-1]), 4)
    1.0
    """
    counts, age = weighing.counts(experience)
    table = counts.table
    with blaming("by"):
        names = join_words(words_of(by or ()), table.names)
    factors = {table.header(name): table.factor(name) for name in names}
    if bands is not None:
        with blaming_option("bands"):
            factors[table.header("age")] = Factor(*age_bands(age, bands))
    grouping = group_rows(factors, len(table))
    rate = _rates_by_row(counts, age, reading.rates(rates))
    actual, *exposures = weighing.measures(counts)
    groups, standard = grouping.codes if factors else None, full_credibility(probability, tolerance)
    columns = asdict(
        compare_groups(groups, rate, actual, exposures, level=level, standard=standard)
    )
    if counts.missing.any():
        columns["missing_rows"] = group_sums(groups, counts.missing.astype(float))
    classes = zip(*grouping.classes, ["Total"] * len(factors), strict=True)
    nothing = not_available("No deaths are expected in this group, so it has no ratio.")
    # What the study had to say must not be lost when formulas are nested.
    checks = [header for header in table.names if header.startswith("CHECK: ")]
    return Report(
        [*grouping.names, *columns], [*classes, *columns.values()], nothing, checks=checks
    )


@formula(Category.EXPERIENCE, '=MORT_CALIBRATE(Experience, MORT_FITTED(Fit), "sex=F; age=55-89")')
def calibrate(
    experience: ExperienceTable,
    rates: RatesTable,
    *,
    level: Annotated[float, Probability()] = 0.95,
    weighing: Weighing,
    reading: RateReading,
) -> Report:
    """A smooth ratio of actual to expected deaths by age, with its interval. Give it to `load()`
    with `multiply="force"`, for an A/E of 1. Thin data is shrunk to the overall ratio, and then 1.

    Args:
        level: The confidence of the interval.

    >>> nation = xlmort.simulated("experience")
    >>> fit = xlmort.fit(nation, ages=(60, 89), where={"sex": "M"})
    >>> rates = xlmort.fitted_rates(fit)
    >>> list(xlmort.calibrate(nation, rates, where={"sex": "M", "age": (60, 89)}).columns[:4])
    ['age', 'factor', 'lower', 'upper']
    """
    counts, age = weighing.counts(experience)
    if counts.missing.any():
        raise experience.error(
            f"{counts.missing.sum()} row(s) have missing deaths or exposure, which could bias the "
            "ratio.",
            "Fill them in, or filter them out.",
        )
    standard = reading.rates(rates)
    rate = _rates_by_row(counts, age, standard)
    actual, *exposures = weighing.measures(counts)
    expected = (exposure * rate for exposure in exposures)
    return Report.of(
        asdict(calibration.calibrate(standard.ages, age, actual, *expected, level=level))
    )


def _rates_by_row(counts: Counts, age: IntArray, rates: Rates) -> FloatArray:
    """m, or q for the initial exposure of the ILEC. Rows without exposure need no rate."""
    exposed = counts.exposure > 0
    table = counts.table.keep(exposed)
    year = read_years(table) if table.has("year") and rates.years is not None else None
    rate, age = np.zeros(len(age)), age[exposed]
    if rates.select is None or not table.has("duration"):
        rate[exposed] = expected_rates(rates, age, year)
    else:
        rate[exposed] = mean_select_rates(rates, age, year, *_policy_year_and_issue_age(table, age))
    return q_from_m(rate) if is_ilec(table) else rate


def _policy_year_and_issue_age(table: Table, age: IntArray) -> tuple[FloatArray, FloatArray]:
    duration = _whole_numbers(table, "duration", 1)
    issue_age, policy_year = age - duration + 1.0, duration.astype(float)
    if name := next((x for x in table.names if released_role(x, STUDY) == "issue_age"), None):
        issue_age = _whole_numbers(table, name, 0).astype(float)
    elif table.has(MEAN_ISSUE_AGE):
        issue_age = _up_to_a_year_less(table, MEAN_ISSUE_AGE, issue_age)
    if table.has(MEAN_POLICY_YEAR):
        policy_year = _up_to_a_year_less(table, MEAN_POLICY_YEAR, policy_year)
    return policy_year, issue_age


def _up_to_a_year_less(table: Table, name: str, most: FloatArray) -> FloatArray:
    values = table.numbers(name)
    is_sound = (values >= np.maximum(most - 1, name == MEAN_POLICY_YEAR)) & (values <= most)
    table.require(is_sound, name, "does not fit the row's age and duration. Correct it.")
    return values


def _whole_numbers(table: Table, name: str, least: int) -> IntArray:
    values = table.numbers(name)
    is_sound = (values >= least) & (values <= limits.OLDEST_AGE + 1) & (values % 1 == 0)
    table.require(is_sound, name, f"is not a whole number of years from {least}. Correct it.")
    return values.astype(np.int64)
